/* Products of complex matrices that lie row by row. Nothing is conjugated. */
#ifndef TOOLS_PRODUCT_H
#define TOOLS_PRODUCT_H

#include <cblas.h>
#include <hbf/common.h>

/* out[rows][columns] = left[rows][inner] right, where right is [inner][columns] with CblasNoTrans
 * and [columns][inner] with CblasTrans. */
static inline void matrix_product(unsigned rows, unsigned inner, unsigned columns,
                                  const hbf_complex *left, enum CBLAS_TRANSPOSE layout,
                                  const hbf_complex *right, hbf_complex *out)
{
    const hbf_complex one = 1, zero = 0;
    cblas_cgemm(CblasRowMajor, CblasNoTrans, layout, (int)rows, (int)columns, (int)inner, &one,
                left, (int)inner, right, (int)(layout == CblasTrans ? inner : columns), &zero, out,
                (int)columns);
}

#endif
