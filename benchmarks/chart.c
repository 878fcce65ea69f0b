/* The fear-effect spectrum as a vectorised C loop: blocks of lanes, libmvec's exp, no checks and no verdicts. */
#include <math.h>

enum { LANES = 64, BETWEEN_LOGS = 4 };

void spectra(long count, const double *bs, const double *cs, double a, double k, double x0, double y0,
             long transient, long steps, double *out) {
    for (long first = 0; first + LANES <= count; first += LANES) {
        const double *b = bs + first, *c = cs + first;
        double x[LANES], y[LANES], u[LANES], v[LANES], area[LANES], stretch[LANES], volume[LANES];
        for (int i = 0; i < LANES; i++)
            x[i] = x0, y[i] = y0, u[i] = 0.6, v[i] = 0.8, area[i] = 1, stretch[i] = volume[i] = 0;
        for (long t = 0; t < transient; t++)
            for (int i = 0; i < LANES; i++) {
                double both = 1 / (x[i] + y[i]), g = exp((1 - x[i]) / (1 + k * y[i]) - a * y[i] * both);
                y[i] *= exp(b[i] * (x[i] * both - c[i]));
                x[i] *= g;
            }
        for (long t = 1; t <= steps; t++) {
            for (int i = 0; i < LANES; i++) {
                double both = 1 / (x[i] + y[i]), fear = 1 / (1 + k * y[i]), square = both * both;
                double g = exp((1 - x[i]) * fear - a * y[i] * both), h = exp(b[i] * (x[i] * both - c[i]));
                double cross = b[i] * y[i] * h * square, r = cross * y[i], s = h - cross * x[i];
                double p = g * (1 + x[i] * (a * y[i] * square - fear));
                double q = -x[i] * g * (k * (1 - x[i]) * fear * fear + a * x[i] * square);
                double turned = p * u[i] + q * v[i];
                v[i] = r * u[i] + s * v[i], u[i] = turned, area[i] *= p * s - q * r;
                x[i] *= g, y[i] *= h;
            }
            if (t % BETWEEN_LOGS == 0)
                for (int i = 0; i < LANES; i++) {
                    double length = fabs(u[i]) + fabs(v[i]);
                    stretch[i] += log(length), volume[i] += log(fabs(area[i]));
                    u[i] /= length, v[i] /= length, area[i] = 1;
                }
        }
        for (int i = 0; i < LANES; i++)
            out[2 * (first + i)] = stretch[i] / steps, out[2 * (first + i) + 1] = (volume[i] - stretch[i]) / steps;
    }
}
