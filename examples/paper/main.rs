//! The experiments of P. Caplan, "Higher-dimensional power diagrams for semi-discrete optimal transport".
//!
//! `cargo run --release --example paper -- [--quick] FOLDER [PART…]` writes tables, plots and slices into the
//! folder. `docs/paper.md` sets the results beside the paper's.

mod quantization;
mod slices;
mod timing;
mod transport;

use std::io::Write;
use std::path::PathBuf;

use cpu_time::ProcessTime;
use powercell::Density;
use powercell::io::{Output, Plot, write_plots};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Part = fn(&Run) -> Outcome;

/// In the order in which they run. `slices` draws the sites that the three before it leave in the folder.
const PARTS: [(&str, Part); 7] = [
    ("scaling", timing::scaling),
    ("table", timing::table),
    ("uniform", |run| quantization::compare(run, "uniform", Density::uniform())),
    ("gaussian", |run| quantization::compare(run, "gaussian", Density::gaussian())),
    ("cone", |run| quantization::compare(run, "cone", Density::cone())),
    ("slices", slices::draw),
    ("transport", transport::compare),
];

struct Run {
    folder: PathBuf,
    quick: bool,
}

impl Run {
    /// A number of sites: the paper's, or a small share of it.
    fn sites(&self, count: usize) -> usize {
        if self.quick { (count / 200).max(10) } else { count }
    }

    /// How many diagrams an optimizer may compute.
    fn evaluations(&self) -> usize {
        if self.quick { 5 } else { 100 }
    }

    fn write(&self, name: &str, write: impl FnOnce(&mut Output) -> std::io::Result<()>) -> Outcome {
        let mut out = Output::create(self.folder.join(name))?;
        write(&mut out)?;
        Ok(out.finish()?)
    }

    fn table(&self, name: &str, header: &str, rows: &[String]) -> Outcome {
        self.write(&format!("{name}.csv"), |out| writeln!(out, "{header}\n{}", rows.join("\n")))
    }

    fn plots(&self, name: &str, plots: &[Plot]) -> Outcome {
        self.write(&format!("{name}.svg"), |out| write_plots(out, plots))
    }
}

/// A result, and the processor seconds that it took on all threads together.
fn timed<T>(work: impl FnOnce() -> powercell::Result<T>) -> Outcome<(T, f64)> {
    let start = ProcessTime::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn main() -> Outcome {
    let (flags, words): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let names = PARTS.map(|part| part.0);
    let understood = flags.iter().all(|flag| flag == "--quick")
        && words.iter().skip(1).all(|word| names.contains(&&**word));
    let Some((folder, chosen)) = words.split_first().filter(|_| understood) else {
        return Err(format!("usage: paper [--quick] FOLDER [{}]...", names.join("|")).into());
    };
    std::fs::create_dir_all(folder)?;
    let run = Run { folder: folder.into(), quick: !flags.is_empty() };
    for (name, part) in
        PARTS.iter().filter(|part| chosen.is_empty() || chosen.iter().any(|word| word == part.0))
    {
        let start = ProcessTime::now();
        part(&run)?;
        println!("{name}: done in {:.1} processor seconds", start.elapsed().as_secs_f64());
    }
    Ok(())
}
