/* The vector kernels. In the digital stage a lane is a subband, and a tile is one vector's worth
 * of subbands. kernel.c is compiled once for each instruction set. */
#ifndef HBF_KERNELS_KERNEL_H
#define HBF_KERNELS_KERNEL_H

#include "digital/rules.h"

enum { HBF_MAX_LANES = 16, HBF_FEW_COLUMNS = 8 };

/* Where entry (row, column) of a lower triangle lies; hbf_packed(n, 0) is the triangle's size. */
static inline unsigned hbf_packed(unsigned row, unsigned column)
{
    return row * (row + 1) / 2 + column;
}

/* A projection table holds each entry of F as (re, re, im, im), so that one product with a repeated
 * (re, im) of CSI gives all four real terms. It is [group][antenna][chain in the group], padded
 * with zeros. This is where an entry starts; the table's size is that of antenna 0 and chain chains
 * + 3. */
static inline size_t hbf_projection_place(size_t antennas, size_t antenna, size_t chain)
{
    return 16 * (chain / 4 * antennas + antenna) + 4 * (chain % 4);
}

/* What is the same for every tile of a block. */
typedef struct hbf_lane_job {
    unsigned users, chains;
    hbf_rules rules;
    float user_scale[HBF_MAX_USERS]; /* 1 / sqrt(noise) */
    float priority[HBF_MAX_USERS];   /* with a mean of 1 */
    bool weighted;                   /* false if all priorities are 1 */
    bool diagonal;                   /* L is, as with subarrays */
    const hbf_complex *factor;       /* conj(L), packed */
    const hbf_complex *whitener;     /* conj(L^-1), packed */
    const float *chain_scale;        /* 1 / |F's column|, or 0 for a dropped chain */
    float power;
    void *workspace; /* hbf_lane_workspace_size bytes, aligned */
    float *rates;    /* [user][HBF_MAX_LANES], aligned; solved lanes add to it */
} hbf_lane_job;

static inline size_t hbf_lane_workspace_size(unsigned users, unsigned chains)
{
    const size_t entries = 2 * users * chains + 2 * hbf_packed(users, 0) + 2 * users * users;
    return entries * 2 * HBF_MAX_LANES * sizeof(float);
}

/* In column form, a matrix is one column after another, each as its real parts and then its
 * imaginary parts, both padded with zeros to this height. */
static inline unsigned hbf_column_height(unsigned antennas)
{
    return (antennas + HBF_MAX_LANES - 1) / HBF_MAX_LANES * HBF_MAX_LANES;
}

enum { HBF_CURVATURE_SLOTS = 6 };

/* The memory of L-BFGS: a ring of steps and the changes of slope that they made. */
typedef struct hbf_curvature {
    unsigned size;        /* floats in each vector */
    unsigned next, count; /* the free slot, and how many before it are in use */
    float *step[HBF_CURVATURE_SLOTS], *change[HBF_CURVATURE_SLOTS];
    float per_curvature[HBF_CURVATURE_SLOTS];
} hbf_curvature;

typedef struct hbf_kernel {
    const char *name;
    unsigned lanes;

    /* effective[row][chain] = csi[row][antenna] F. It may write HBF_MAX_LANES floats too many. */
    void (*project)(const float *table, unsigned antennas, unsigned chains, const hbf_complex *csi,
                    unsigned rows, hbf_complex *effective);

    /* From effective[subband][user][chain] to weights of the same shape, for 1 to `lanes`
     * subbands. Returns a bit for each that single precision could not solve, or whose input was
     * not finite; the weights of those are undefined. If `all_or_none` and there is any, no rate
     * is added. */
    uint32_t (*solve)(const hbf_lane_job *job, const hbf_complex *effective, unsigned subbands,
                      bool all_or_none, hbf_complex *weights);

    /* power[subband] = |F w|^2 summed over users, from the job's form of the factor. */
    void (*radiate)(const hbf_complex *factor, bool diagonal, unsigned chains, unsigned users,
                    unsigned subbands, const hbf_complex *weights, float *power);

    /* The rest serve the analog stage. Tall matrices are in column form, small ones column-major,
     * and real ones [column][height]. */

    /* From rows of CSI to the columns of H. Writes each column's energy, which is not finite if an
     * entry is not. */
    void (*load)(unsigned antennas, const hbf_complex *csi, unsigned count, float *columns,
                 float *energy);

    /* For each entry of one column, the nearest of `states` evenly spaced phases. */
    void (*quantise)(unsigned height, const float *column, unsigned states, int32_t *codes);

    /* Gives `chain` the `count` antennas on which a column is strongest, the first among equals, of
     * those whose owner[height] is negative. */
    void (*claim)(unsigned height, const float *column, unsigned count, int32_t chain,
                  int32_t *owner);

    /* out = a' b */
    void (*inner)(unsigned height, const float *a, unsigned a_count, const float *b,
                  unsigned b_count, double _Complex *out);

    /* out = a mix, or out += a mix */
    void (*combine)(unsigned height, const float *a, unsigned a_count, const hbf_complex *mix,
                    unsigned out_count, bool add, float *out);

    /* Turns each entry by its angle, and keeps its size. */
    void (*turn)(unsigned height, unsigned count, const float *beams, const float *angles,
                 float *turned);

    /* For each phase, the objective's slope and a guess at its inverse curvature. */
    void (*slopes)(unsigned height, unsigned count, const float *beams, const float *pull,
                   const float *stiffness, const float *movable, float *slope, float *reach);

    /* Writes the next step to the memory's free slot, and keeps it once it has been taken. */
    void (*propose)(hbf_curvature *memory, const float *slope, const float *reach);
    void (*remember)(hbf_curvature *memory, const float *old_slope, const float *new_slope);

    /* These are in double precision, and column-major. */

    /* out (rows x columns) = a b, or a b' */
    void (*product)(unsigned rows, unsigned columns, unsigned inner, const double _Complex *a,
                    bool adjoint, const double _Complex *b, double _Complex *out);

    /* The lower triangle of a' a, for a tall matrix. */
    void (*gram)(unsigned rows, unsigned columns, const double _Complex *a, unsigned out_rows,
                 double _Complex *out);

    /* Inverts a Hermitian matrix in place, and writes the pivots, whose product is its determinant.
     * False if it is not positive. */
    bool (*invert)(unsigned size, double _Complex *matrix, double *pivots);

    /* For a whole Hermitian matrix of up to HBF_FEW_COLUMNS rows: its diagonal becomes the
     * eigenvalues, in no order, and `vectors` their columns, to single precision. */
    void (*diagonalise)(unsigned size, double _Complex *matrix, double _Complex *vectors);
} hbf_kernel;

/* The kernel of that name, or the widest for NULL or ""; NULL if the processor cannot run it. */
const hbf_kernel *hbf_kernel_find(const char *name);

#endif
