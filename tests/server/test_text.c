/* Numbers and strings as text. */
#include "tests/server/support.h"

#include "server/base/json.h"
#include "server/base/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void expect_round_trip(double value) {
  double back = strtod(number_text(value).text, NULL);
  if (back != value || signbit(back) != signbit(value))
    ck_abort_msg("%a was printed as %s", value, number_text(value).text);
}

START_TEST(every_double_reads_back_as_itself) {
  uint64_t state = 1;
  for (int i = 0; i < 1000000; i++) {
    uint64_t bits = next_random(&state);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    if (isfinite(value)) expect_round_trip(value);
    expect_round_trip((double)(bits % 100000) / 1000);
  }
  for (int exponent = -1074; exponent <= 1023; exponent++) {
    double edges[] = {ldexp(1, exponent), pow(10, floor(exponent * 0.301))};
    for (int i = 0; i < 2; i++) {
      expect_round_trip(edges[i]);
      expect_round_trip(nextafter(edges[i], 0));
      expect_round_trip(-nextafter(edges[i], INFINITY));
    }
  }
  expect_round_trip(DBL_MAX);
}
END_TEST

START_TEST(numbers_look_as_people_write_them) {
  static const struct {
    double value;
    const char *text;
  } cases[] = {{0, "0"},
               {-0.0, "-0.0"},
               {20000, "20000"},
               {0.1, "0.1"},
               {0.1 + 0.2, "0.30000000000000004"},
               {2e-4, "0.0002"},
               {1e-5, "1e-5"},
               {1e15, "1e15"},
               {-1.5e300, "-1.5e300"},
               {123.456, "123.456"},
               {-INFINITY, "-inf"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    short_text printed = number_text(cases[i].value);
    if (LDBL_MANT_DIG >= 64) ck_assert_str_eq(printed.text, cases[i].text);
  }
}
END_TEST

START_TEST(json_stays_valid_whatever_the_text) {
  buffer out = {0};
  buffer_add(&out, "{");
  json_string(&out, "a\"", "π\\\n\x01\xff\xe2\x82");
  json_members(&out, "{}");
  json_number(&out, "b", NAN);
  json_members(&out, "{\"c\":[]}");
  ck_assert_str_eq(buffer_text(&out),
                   "{\"a\\\"\":\"π\\\\\\n\\u0001\\ufffd\\ufffd\\ufffd\",\"b\":null,\"c\":[]");
  buffer_free(&out);
}
END_TEST

void add_text_tests(TCase *tests) {
  tcase_add_test(tests, every_double_reads_back_as_itself);
  tcase_add_test(tests, numbers_look_as_people_write_them);
  tcase_add_test(tests, json_stays_valid_whatever_the_text);
}
