//! Where a result goes, and in which format.

use std::path::Path;

use powercell::io::Output;

use crate::failure::{Failure, Outcome};

/// The extensions that mean the same text as standard output gets.
const TEXT: [&str; 4] = ["", "csv", "txt", "dat"];

/// Opens the file of an `-o`, or standard output, and tells its format: one of the `extensions`, or "" for text.
///
/// Call it before the work, so that a bad path costs no time.
pub fn open(path: Option<&Path>, extensions: &[&'static str]) -> Outcome<(Output, &'static str)> {
    let Some(path) = path else { return Ok((Output::stdout(), "")) };
    let given = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extensions.iter().find(|&&extension| extension == given) {
        Some(extension) => Ok((Output::create(path)?, extension)),
        None if TEXT.contains(&given.as_str()) => Ok((Output::create(path)?, "")),
        None => {
            let known: Vec<_> =
                TEXT[1..3].iter().chain(extensions).map(|extension| format!(".{extension}")).collect();
            Err(Failure::refused(format!(
                "{}: cannot write .{given} here; use one of {}",
                path.display(),
                known.join(", ")
            )))
        }
    }
}
