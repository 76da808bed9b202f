/* The C interface, in double. Every function is safe to call from several threads, also on one phase. */
#ifndef SCATKERN_SCATKERN_H
#define SCATKERN_SCATKERN_H

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-*, readability-identifier-naming, performance-enum-size): this is C */

/* What the functions return. After any but SCATKERN_OK, scatkern_message() says why. */
enum {
  SCATKERN_OK = 0,
  SCATKERN_NOT_CONVERGED = 1, /* the results are written, and their error is honest but above the tolerance */
  SCATKERN_BAD_INPUT = 2,
  SCATKERN_FAILURE = 3 /* no memory, or a fault in scatkern */
};

enum {
  SCATKERN_AUTO = 0,
  SCATKERN_CLOSED_FORM,
  SCATKERN_TRAPEZOID,
  SCATKERN_LEGENDRE,
  SCATKERN_MAPPED,
  SCATKERN_GRADED
};

enum { SCATKERN_MEAN = 0, SCATKERN_COSINE, SCATKERN_DISORT, SCATKERN_STERADIAN, SCATKERN_PRINTED };

enum { SCATKERN_POINTS = 0, SCATKERN_CONSERVATIVE, SCATKERN_DELTA_M, SCATKERN_GALERKIN };

/* A field that is 0 takes its default, and so does a null pointer to the whole. */
typedef struct scatkern_options {
  double tolerance; /* relative to P_0; the default is 4096 epsilon */
  int method;
  int convention;
  int n;       /* a fixed size */
  int threads; /* for matrices; the default is all cores */
} scatkern_options;

typedef struct scatkern_phase scatkern_phase;

/* From a spec such as "0.9*hg(0.85) + 0.1*rayleigh". On failure *phase is null. */
int scatkern_phase_from_spec(const char* spec, scatkern_phase** phase);

/* From any finite, non-negative function of t, which is normalised here. Matrices call it from several
   threads, unless their options say 1. `data` must outlive the phase. */
int scatkern_phase_from_callback(double (*function)(double t, void* data), void* data,
                                 scatkern_phase** phase);

void scatkern_phase_free(scatkern_phase* phase);

/* What was assumed on reading the spec, a line each. A line that starts with "warning: " says that the
   result is probably not what was meant. It lasts as long as the phase. */
const char* scatkern_phase_notes(const scatkern_phase* phase);

/* p(t) */
int scatkern_phase_value(const scatkern_phase* phase, double t, double* value);

/* P_m(x, y) and its absolute error. `error` may be null. */
int scatkern_kernel(const scatkern_phase* phase, double x, double y, int m, const scatkern_options* options,
                    double* value, double* error);

/* values[(k * x_count + i) * y_count + j] = P_modes[k](x[i], y[j]).
   `relative_error`, which may be null, gets the largest error relative to P_0 at its point. */
int scatkern_matrix(const scatkern_phase* phase, int x_count, const double* x, int y_count, const double* y,
                    int mode_count, const int* modes, const scatkern_options* options, double* values,
                    double* relative_error);

/* The same on the nodes of a rule, whose weights sum to 2, in a form such as SCATKERN_CONSERVATIVE that
   conserves energy on it. The rows of P_0 times the weights sum to 1 - forward_fraction, within
   energy_defect. Either of those two may be null. */
int scatkern_solver_matrix(const scatkern_phase* phase, int count, const double* nodes, const double* weights,
                           int form, int mode_count, const int* modes, const scatkern_options* options,
                           double* values, double* forward_fraction, double* energy_defect);

/* chi[l] for l = 0..count-1, without the factor 2l+1. */
int scatkern_moments(const scatkern_phase* phase, int count, double* chi);

/* Polarised modes W^m(x[i], y[j]) for 3 or 4 Stokes parameters; one point is a matrix of 1 by 1.
   values[(((k * x_count + i) * y_count + j) * stokes + row) * stokes + column] is for modes[k].
   `relative_error`, which may be null, gets the largest error relative to max(P_0, 1) at its point. */
int scatkern_polarised_matrix(const scatkern_phase* phase, int x_count, const double* x, int y_count,
                              const double* y, int mode_count, const int* modes, int stokes,
                              const scatkern_options* options, double* values, double* relative_error);

/* coefficients[6 * l + k] for l = 0..count-1: alpha1 to alpha4, beta1 and beta2, with the factor 2l+1. */
int scatkern_polarised_moments(const scatkern_phase* phase, int count, double* coefficients);

/* As scatkern_phase_notes(), for the other elements of its matrix. The notes are left in scatkern_message().
 */
int scatkern_polarised_notes(const scatkern_phase* phase);

/* The Gauss-Legendre rule on [-1, 1], ascending. `weights` may be null. */
int scatkern_gauss_legendre(int count, double* nodes, double* weights);

/* The same on each of [-1, 0] and [0, 1], as in DISORT: `count` is even, and is that of both together. */
int scatkern_double_gauss(int count, double* nodes, double* weights);

/* Of this thread's last call. It lasts until its next one. */
const char* scatkern_message(void);

const char* scatkern_version(void);

/* NOLINTEND(modernize-*, readability-identifier-naming, performance-enum-size) */

#ifdef __cplusplus
}
#endif

#endif
