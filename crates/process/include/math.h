#ifndef __LOOPMINT_MATH_H
#define __LOOPMINT_MATH_H
#define M_E 2.7182818284590452354
#define M_PI 3.14159265358979323846
#define M_SQRT2 1.41421356237309504880
#define HUGE_VAL (__builtin_huge_val())
#define INFINITY (__builtin_inff())
#define NAN (__builtin_nanf(""))
#define isnan(x) __builtin_isnan(x)
#define isinf(x) __builtin_isinf_sign(x)
#define isfinite(x) __builtin_isfinite(x)
double sqrt(double);
double cbrt(double);
double fabs(double);
double floor(double);
double ceil(double);
double round(double);
double trunc(double);
double exp(double);
double exp2(double);
double log(double);
double log2(double);
double log10(double);
double sin(double);
double cos(double);
double tan(double);
double asin(double);
double acos(double);
double atan(double);
double sinh(double);
double cosh(double);
double tanh(double);
double pow(double, double);
double fmod(double, double);
double fmin(double, double);
double fmax(double, double);
double hypot(double, double);
double atan2(double, double);
float sqrtf(float);
float fabsf(float);
float floorf(float);
float ceilf(float);
float roundf(float);
float powf(float, float);
long lround(double);
#endif
