//! Draws a picture with dots that each stand for the same amount of ink.
//!
//! `cargo run --release --example stipple -- [PICTURE [DOTS]] > dots.svg`
//!
//! Without a picture it draws a shaded ball.

use std::error::Error;
use std::f64::consts::PI;

use powercell::io::read_picture;
use powercell::{Density, Domain, Quantize};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let (width, darkness) = match arguments.next() {
        Some(path) => read_picture(&path).map(|picture| (picture.width, picture.values))?,
        None => ball(256),
    };
    let dots = arguments.next().map_or(Ok(2000), |count| count.parse())?;

    let size = [width as f64, (darkness.len() / width) as f64];
    let (page, ink) = (Domain::cuboid(&[0.0, 0.0], &size)?, Density::picture(width, darkness)?);
    let start = ink.sample(&page, dots, 0)?;
    let result = Quantize::new().density(ink).equal_mass(true).iterations(20).run(&start, &page)?;

    // Each dot has the area of its cell's ink, so the page keeps its tone.
    let radius = (result.integrals.mass() / dots as f64 / PI).sqrt();
    println!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}">"#, size[0], size[1]);
    println!(r#"<rect width="100%" height="100%" fill="white"/>"#);
    for dot in result.sites.positions() {
        println!(r#"<circle cx="{:.2}" cy="{:.2}" r="{radius:.2}"/>"#, dot[0], size[1] - dot[1]);
    }
    println!("</svg>");
    Ok(())
}

/// The width and the pixels of a ball on a white ground, lit from the upper left.
fn ball(side: usize) -> (usize, Vec<f64>) {
    let pixel = |index: usize| {
        let [x, y] = [index % side, index / side].map(|step| 2.2 * (step as f64 + 0.5) / side as f64 - 1.1);
        let depth = 1.0 - x * x - y * y;
        if depth > 0.0 { 0.5 * (1.0 - (0.7 * depth.sqrt() - 0.5 * (x + y)).max(0.0)) } else { 0.0 }
    };
    (side, (0..side * side).map(pixel).collect())
}
