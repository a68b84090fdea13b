#include "core/expression/spellings.h"

#include <stddef.h>
#include <string.h>

/* clang-format off */
const fl_spelling fl_blanks[] = {
    {" ", ""}, {"\t", ""}, {"\r", ""}, {"\n", ""}, {"\u00a0", ""}, {"\u2002", ""}, {"\u2003", ""}, {"\u2004", ""},
    {"\u2005", ""}, {"\u2006", ""}, {"\u2009", ""}, {"\u200a", ""}, {"\u200b", ""}, {"\u202f", ""}, {"\u205f", ""},
    {"\ufeff", ""},
    /* Equation editors put these invisible marks after a function's name and between factors. */
    {"\u2061", ""}, {"\u2062", ""},
    /* Continued lines, and what only matters for arrays. */
    {"...", ""}, {"\\\n", ""}, {"\\\r", ""}, {"@.", ""}, {".astype(float)", ""},
    /* LaTeX's layout. */
    {"$", ""}, {"\\left", ""}, {"\\right", ""}, {"\\,", ""}, {"\\;", ""}, {"\\!", ""}, {"\\ ", ""},
    {NULL, NULL}};

const fl_spelling fl_symbols[] = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"~=", "!="}, {"&&", "&&"}, {"||", "||"},
    {"//", "//"}, {"->", "->"},
    {"\u2212", "-"}, {"\u2013", "-"}, {"\u2010", "-"}, {"\u2011", "-"},
    {"×", "*"}, {"\u00b7", "*"}, {"\u22c5", "*"}, {"\u2217", "*"}, {"\u2219", "*"},
    {"÷", "/"}, {"\u2215", "/"}, {"\u2044", "/"},
    {"≤", "<="}, {"⩽", "<="}, {"≦", "<="}, {"≥", ">="}, {"⩾", ">="}, {"≧", ">="}, {"≠", "!="},
    {"∧", "&&"}, {"∨", "||"}, {"¬", "not"}, {"\u2223", "|"},
    {"π", "pi"}, {"𝜋", "pi"}, {"ℯ", "e"}, {"𝑒", "e"}, {"𝑢", "u"}, {"𝑥", "x"}, {"𝑡", "t"}, {"∞", "inf"},
    {"½", "0.5"}, {"¼", "0.25"}, {"¾", "0.75"}, {"⅓", "0.33333333333333333"}, {"⅔", "0.66666666666666667"},
    {"ones(size(x))", "1"}, {"zeros(size(x))", "0"},
    {"\\cdot", "*"}, {"\\times", "*"}, {"\\leq", "<="}, {"\\le", "<="}, {"\\geq", ">="}, {"\\ge", ">="},
    {"\\neq", "!="}, {"\\{", "{"}, {"\\}", "}"},
    {"\\frac", "\\frac"}, {"\\tfrac", "\\frac"}, {"\\dfrac", "\\frac"},
    {NULL, NULL}};

/* What a name may hold besides ASCII. π is missing, so that 2πx is a product. */
const fl_spelling fl_letters[] = {
    {"α", "alpha"}, {"β", "beta"}, {"γ", "gamma"}, {"δ", "delta"}, {"ε", "epsilon"}, {"ϵ", "epsilon"}, {"ζ", "zeta"},
    {"η", "eta"}, {"θ", "theta"}, {"κ", "kappa"}, {"λ", "lambda"}, {"\u03bc", "mu"}, {"\u00b5", "mu"}, {"ν", "nu"},
    {"ξ", "xi"}, {"ρ", "rho"}, {"σ", "sigma"}, {"τ", "tau"}, {"φ", "phi"}, {"ϕ", "phi"}, {"χ", "chi"}, {"ψ", "psi"},
    {"ω", "omega"}, {"Γ", "Gamma"}, {"Δ", "Delta"}, {"Θ", "Theta"}, {"Λ", "Lambda"}, {"Φ", "Phi"}, {"Ψ", "Psi"},
    {"Ω", "Omega"},
    {"₀", "0"}, {"₁", "1"}, {"₂", "2"}, {"₃", "3"}, {"₄", "4"}, {"₅", "5"}, {"₆", "6"}, {"₇", "7"}, {"₈", "8"},
    {"₉", "9"},
    {NULL, NULL}};

const fl_spelling fl_superscripts[] = {
    {"⁰", "0"}, {"¹", "1"}, {"²", "2"}, {"³", "3"}, {"⁴", "4"}, {"⁵", "5"}, {"⁶", "6"}, {"⁷", "7"}, {"⁸", "8"},
    {"⁹", "9"},
    {NULL, NULL}};

static const fl_spelling modules[] = {
    {"np", "np"}, {"numpy", "np"}, {"jnp", "np"}, {"cupy", "np"}, {"torch", "np"}, {"math", "math"},
    {"Base", "Base"}, {"std", "std"}, {"jax", ""}, {"scipy", ""}, {"special", ""}, {"sp", ""}, {"sym", ""},
    {"sympy", ""}, {"mpmath", ""}, {"ufl", ""}, {"Math", ""}, {"MathConstants", ""}, {"SpecialFunctions", ""},
    {"numbers", ""},
    {NULL, NULL}};
/* clang-format on */

const fl_spelling *fl_match_spelling(const fl_spelling *list, const char *text) {
  for (; list->typed; list++)
    if (list->typed[0] == text[0] && strncmp(text, list->typed, strlen(list->typed)) == 0) return list;
  return NULL;
}

const char *fl_module(const char *name) {
  for (const fl_spelling *module = modules; module->typed; module++)
    if (strcmp(name, module->typed) == 0) return module->plain;
  return NULL;
}
