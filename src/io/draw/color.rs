//! Colors for sites and for numbers.

use std::fmt;

use crate::io::plot::round_step;

/// Red, green and blue, from 0 to 255.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rgb([f64; 3]);

/// Even steps along viridis, the color map of van der Walt and Smith, whose lightness only rises.
const RAMP: [Rgb; 9] = [
    Rgb::hex(0x440154),
    Rgb::hex(0x472d7b),
    Rgb::hex(0x3b528b),
    Rgb::hex(0x2c728e),
    Rgb::hex(0x21918c),
    Rgb::hex(0x28ae80),
    Rgb::hex(0x5ec962),
    Rgb::hex(0xaddc30),
    Rgb::hex(0xfde725),
];

/// A circle of hues that are light enough for dark edges and for shading.
const WHEEL: [Rgb; 8] = [
    Rgb::hex(0x5b9bd5),
    Rgb::hex(0x62c6c0),
    Rgb::hex(0x9bd07c),
    Rgb::hex(0xf7d860),
    Rgb::hex(0xf5a05a),
    Rgb::hex(0xe8707a),
    Rgb::hex(0xa98bd3),
    Rgb::hex(0x5b9bd5),
];

impl Rgb {
    pub const INK: Self = Self::hex(0x1c2330);
    pub const PLAIN: Self = Self::hex(0xd5e3f3);
    const MISSING: Self = Self::hex(0xc8c8c8);
    const WHITE: Self = Self::hex(0xffffff);

    const fn hex(code: u32) -> Self {
        Self([(code >> 16) as f64, (code >> 8 & 255) as f64, (code & 255) as f64])
    }

    /// The color of a site. Steps of the plastic number's powers spread any run of sites over hues and tints.
    pub fn of_site(site: usize) -> Self {
        let [hue, tint] =
            [0.754_877_666_246_693, 0.569_840_290_998_053].map(|step| (site as f64 * step).fract());
        Self::along(&WHEEL, hue).mixed(Self::WHITE, 0.5 * tint)
    }

    /// The color at a place on a legend, from 0 to 1. Its dark end is paled, so that edges and shading show.
    pub fn of_fraction(fraction: f64) -> Self {
        Self::along(&RAMP, fraction).mixed(Self::WHITE, 0.2 * (1.0 - fraction.clamp(0.0, 1.0)))
    }

    fn along(stops: &[Self], fraction: f64) -> Self {
        let place = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let stop = (place as usize).min(stops.len() - 2);
        stops[stop].mixed(stops[stop + 1], place - stop as f64)
    }

    pub fn mixed(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|channel| self.0[channel] + share * (other.0[channel] - self.0[channel])))
    }
}

impl fmt::Display for Rgb {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0.map(|channel| channel.round() as u8);
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// A map from a range of numbers to the interval from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
}

impl Scale {
    /// The scale for the finite ones among some values.
    ///
    /// A logarithmic scale starts at the 5th percentile, or the slivers of a slice would take most of it.
    pub fn fit(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<_> = values.filter(|value| value.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        let (&low, &high) = values.first().zip(values.last()).unwrap_or((&0.0, &0.0));
        let logarithmic = low > 0.0 && high > 30.0 * low;
        let start = values.get(values.len() / 20).filter(|&&start| logarithmic && high > 30.0 * start);
        match start {
            Some(&low) => Self { low, high, logarithmic },
            // Values that differ by rounding alone get one color.
            None if high - low <= 1e-12 * high.abs() => Self { low: high, high, logarithmic },
            None => Self { low, high, logarithmic: false },
        }
    }

    pub fn fraction(&self, value: f64) -> f64 {
        // Halves keep the differences finite.
        let place = |value: f64| if self.logarithmic { value.ln() } else { value / 2.0 };
        let span = place(self.high) - place(self.low);
        if span > 0.0 { (place(value) - place(self.low)) / span } else { 0.5 }
    }

    pub fn color(&self, value: f64) -> Rgb {
        if value.is_finite() { Rgb::of_fraction(self.fraction(value)) } else { Rgb::MISSING }
    }

    /// Up to eight round numbers in the range, or its ends if it has fewer than two.
    pub fn ticks(&self) -> Vec<f64> {
        let Self { low, high, logarithmic } = *self;
        let multiples = |step: f64, low: f64, high: f64| {
            (0..9).map(move |at| ((low / step).ceil() + f64::from(at)) * step).filter(move |&at| at <= high)
        };
        let mut ticks: Vec<_> = if logarithmic {
            let (low, high) = (low.log10(), high.log10());
            multiples(((high - low) / 7.0).ceil(), low, high).map(|power| 10_f64.powf(power)).collect()
        } else {
            let step = round_step(high / 7.0 - low / 7.0);
            multiples(step, low, high + 1e-9 * step).collect()
        };
        ticks.retain(|&tick| tick.is_finite() && (-0.001..1.001).contains(&self.fraction(tick)));
        ticks.dedup();
        if ticks.len() < 2 {
            ticks = vec![low, high];
            ticks.dedup();
        }
        ticks
    }
}
