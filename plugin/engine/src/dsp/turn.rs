//! The complex exponential, quickly where its argument is small.

use num_complex::Complex64;

/// Up to this size, the terms that the series below leave out are less than half the last bit.
const SMALL: f64 = 0.01;

/// `exp(j angle)`.
#[inline]
pub(crate) fn cis(angle: f64) -> Complex64 {
    if angle.abs() < SMALL {
        let square = angle * angle;
        let cos = 1.0 - square * (1.0 / 2.0 - square * (1.0 / 24.0 - square * (1.0 / 720.0)));
        Complex64::new(cos, angle - angle * square * (1.0 / 6.0 - square * (1.0 / 120.0)))
    } else {
        Complex64::cis(angle)
    }
}

#[inline]
pub(crate) fn exp(Complex64 { re: x, im }: Complex64) -> Complex64 {
    let odd = |square: f64| x + x * square * (1.0 / 6.0 + square * (1.0 / 120.0));
    let even = |square: f64| square * (1.0 / 2.0 + square * (1.0 / 24.0 + square * (1.0 / 720.0)));
    cis(im) * if x.abs() < SMALL { 1.0 + (odd(x * x) + even(x * x)) } else { x.exp() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_meets_the_librarys_exponential_to_the_last_bits() {
        let sizes = [0.0, 1e-9, 3e-4, 0.999 * SMALL, SMALL, 0.7].into_iter().flat_map(|size| [size, -size]);
        for z in sizes.clone().flat_map(|re| sizes.clone().map(move |im| Complex64::new(re, im))) {
            assert!((exp(z) / z.exp() - 1.0).norm() < 4.0 * f64::EPSILON, "{z}");
        }
    }
}
