//! Numbers as text, without the cost of `std::fmt`.

use std::io::{self, Write};

/// Writes the fewest digits that read back to the same bits, or `nan`, `inf` or `-inf`.
///
/// ```
/// let mut text = Vec::new();
/// for value in [0.1, -2.0, 1e-300, f64::NAN] {
///     powercell::io::write_float(&mut text, value)?;
///     text.push(b' ');
/// }
/// assert_eq!(text, b"0.1 -2.0 1e-300 nan ");
/// # Ok::<(), std::io::Error>(())
/// ```
#[inline]
pub fn write_float(out: &mut (impl Write + ?Sized), value: f64) -> io::Result<()> {
    let mut buffer = ryu::Buffer::new();
    out.write_all(if value.is_nan() { "nan" } else { buffer.format(value) }.as_bytes())
}

/// Writes an integer in decimal.
#[inline]
pub fn write_integer(out: &mut (impl Write + ?Sized), value: i64) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(value).as_bytes())
}
