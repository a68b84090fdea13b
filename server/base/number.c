#include "server/base/number.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <pthread.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LOWEST_POWER = -300, HIGHEST_POWER = 345 };

static long double powers_of_ten[HIGHEST_POWER - LOWEST_POWER + 1];

static void fill_powers(void) {
  for (int k = LOWEST_POWER; k <= HIGHEST_POWER; k++) powers_of_ten[k - LOWEST_POWER] = powl(10, k);
}

static bool reads_as(uint64_t digits, int exponent, double value) {
  char text[NUMBER_SIZE];
  snprintf(text, sizeof text, "%" PRIu64 "e%d", digits, exponent);
  return strtod(text, NULL) == value;
}

/* Finds digits and an exponent such that digits * 10^exponent is within half an ulp of the value, and so
 * reads back as the same double.
 *
 * The value is scaled to 17 digits in extended precision. That scaling is off by at most 0.02, while half
 * an ulp is at least 0.55 on that scale, so the nearest integer is always close enough. A multiple of 10
 * or 100 is shorter, and is taken if it is close enough too. Where the margin is too small to tell, strtod
 * decides. */
static uint64_t decimal_digits(double value, int *exponent) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, fill_powers);
  int shift = 16 - (int)floor(ilogb(value) * (M_LN2 / M_LN10));
  if (value * powers_of_ten[shift - LOWEST_POWER] >= 1e17L) shift--;
  long double power = powers_of_ten[shift - LOWEST_POWER], scaled = value * power;
  double half_ulp = (double)((value - nextafter(value, 0)) * power) / 2;
  uint64_t nearest = (uint64_t)llrintl(scaled), digits = nearest;
  for (uint64_t unit = 10; unit <= 100; unit *= 10) {
    uint64_t rounded = (nearest + unit / 2) / unit * unit;
    double margin = half_ulp - (double)fabsl((long double)(int64_t)rounded - scaled);
    if (margin > 0.05 || (margin > -0.05 && reads_as(rounded, -shift, value))) digits = rounded;
  }
  *exponent = -shift;
  for (; digits % 10 == 0; digits /= 10) ++*exponent;
  return digits;
}

static char *put(char *out, const char *from, int count) {
  return mempcpy(out, from, (size_t)count);
}

static char *put_exponent(char *out, int exponent) {
  *out++ = 'e';
  if (exponent < 0) *out++ = '-';
  exponent = abs(exponent);
  if (exponent >= 100) *out++ = (char)('0' + exponent / 100);
  if (exponent >= 10) *out++ = (char)('0' + exponent / 10 % 10);
  *out++ = (char)('0' + exponent % 10);
  return out;
}

static char *put_positive(char *out, double value) {
  static const char zeros[] = "0000000000000000";
  char space[20], *end = space + sizeof space, *first = end;
  int exponent = 0;
  uint64_t digits = decimal_digits(value, &exponent);
  do *--first = (char)('0' + digits % 10);
  while (digits /= 10);
  int count = (int)(end - first), point = count + exponent; /* digits before the point */

  if (point > 15 || point < -3) {
    *out++ = *first;
    if (count > 1) out = put(put(out, ".", 1), first + 1, count - 1);
    return put_exponent(out, point - 1);
  }
  if (point <= 0) return put(put(put(out, "0.", 2), zeros, -point), first, count);
  if (point >= count) return put(put(out, first, count), zeros, point - count);
  return put(put(put(out, first, point), ".", 1), first + point, count - point);
}

size_t number_print(double value, char text[NUMBER_SIZE]) {
  if (LDBL_MANT_DIG < 64 && isnormal(value)) return (size_t)snprintf(text, NUMBER_SIZE, "%.17g", value);
  char *end = text;
  if (signbit(value) && !isnan(value)) *end++ = '-';
  if (!isfinite(value))
    end = put(end, isnan(value) ? "nan" : "inf", 3);
  else if (value == 0)
    end = put(end, "0.0", signbit(value) ? 3 : 1); /* many readers take -0 for the integer 0 */
  else if (isnormal(value))
    end = put_positive(end, fabs(value));
  else
    end += snprintf(end, NUMBER_SIZE - 1, "%.17g", fabs(value));
  *end = '\0';
  return (size_t)(end - text);
}

bool number_parse(const char *text, double *value) {
  char *end = NULL;
  *value = strtod(text, &end);
  return end != text && !end[strspn(end, " \t\r\n")] && isfinite(*value) && !strpbrk(text, "xX");
}

short_text number_text(double value) {
  short_text result;
  number_print(value, result.text);
  return result;
}

typedef struct {
  const char *name;
  double size;
} unit;

/* Writes the amount in the largest unit of which it makes at least one. `units` ends with a NULL name. */
static short_text amount_text(double amount, const unit *units) {
  short_text result;
  while (units[1].name && amount >= units[1].size) units++;
  double count = amount / units->size;
  snprintf(result.text, sizeof result.text, count >= 100 && count < 1e6 ? "%.0f %s" : "%.3g %s", count,
           units->name);
  return result;
}

short_text bytes_text(double bytes) {
  return amount_text(
      bytes,
      (const unit[]){{"bytes", 1}, {"KiB", 0x1p10}, {"MiB", 0x1p20}, {"GiB", 0x1p30}, {"TiB", 0x1p40}, {0}});
}

short_text duration_text(double seconds) {
  return amount_text(seconds,
                     (const unit[]){{"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}, {"days", 86400}, {0}});
}
