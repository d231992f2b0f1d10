//! `paper`: the paper's experiments, beside its results.

mod account;

use std::path::{Path, PathBuf};

use gscioc_rewards::paper::{self, Results, Size, Timing};

use self::account::Account;
use crate::failure::Result;
use crate::game::{Marker, routes};
use crate::output;
use crate::picture::Picture;
use crate::plot::{Format, paper as figures};
use crate::progress::Progress;

/// Rerun every experiment of the GS-CIOC paper, and show each result beside the paper's
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gscioc paper --out figures")]
pub struct Args {
    /// Print the results as JSON
    #[arg(long)]
    json: bool,

    /// Write the figures into this folder, as SVG and PNG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result {
        if let Some(folder) = &self.out {
            std::fs::create_dir_all(folder)
                .map_err(|error| format!("cannot make the folder {}: {error}", folder.display()))?;
        }
        let progress = Progress::spinner("rerunning the paper");
        let results = paper::run(Size::FULL, |stage| progress.say(stage.to_owned()))?;
        progress.say("timing".to_owned());
        let timings = Timing::measure()?;
        progress.say("drawing".to_owned());
        let drawn = self.out.as_deref().map(|folder| draw(&results, folder)).transpose()?;
        drop(progress);

        let account = Account { size: Size::FULL, findings: &results.findings, timings: &timings };
        if self.json {
            return output::print_json(&account.json());
        }
        output::print(|out| {
            account.write(out)?;
            drawn.zip(self.out).map_or(Ok(()), |(count, folder)| {
                writeln!(out, "\nWrote {count} figures to {}, each as SVG and PNG.", folder.display())
            })
        })
    }
}

fn draw(Results { group, zebra, .. }: &Results, folder: &Path) -> Result<usize> {
    let all = [
        ("group", figures::group(&routes::solved(&Marker::of_agents(&group.named), &group.solution, &[]))),
        ("group-actions", figures::actions(&group.gs_cioc_actions, &group.m_cioc_actions)),
        ("zebra", figures::zebra(&routes::solved(&Marker::of_agents(&zebra.named), &zebra.solution, &[]))),
        ("zebra-social", figures::courtesy(&zebra.selfish, &zebra.social)),
        ("grid-selfish", figures::against_grid("selfish", &zebra.selfish, &zebra.selfish_on_grid)),
        ("grid-social", figures::against_grid("social", &zebra.social, &zebra.social_on_grid)),
    ];
    for (name, figure) in &all {
        for format in [Format::Svg, Format::Png] {
            Picture::new(&folder.join(name).with_extension(format.extension()))?.write(figure)?;
        }
    }
    Ok(all.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_run_gives_every_figure_and_both_accounts() {
        let (size, folder) = (Size { rollouts: 50, spacing: 0.8 }, tempfile::tempdir().unwrap());
        let results = paper::run(size, |_| ()).unwrap();
        assert_eq!(draw(&results, folder.path()).unwrap(), 6);
        for name in ["group", "group-actions", "zebra", "zebra-social", "grid-selfish", "grid-social"] {
            let file = |extension| std::fs::read(folder.path().join(name).with_extension(extension)).unwrap();
            assert!(String::from_utf8(file("svg")).unwrap().contains("(m)</text>"));
            assert!(file("png").starts_with(b"\x89PNG"));
        }

        let account = Account { size, findings: &results.findings, timings: &Timing::measure().unwrap() };
        let (json, mut text) = (account.json(), Vec::new());
        account.write(&mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert_eq!(json["results"].as_array().unwrap().len(), results.findings.len());
        let ratio = &json["results"][3];
        assert!(ratio["key"] == "actions.variance_ratio" && ratio["paper"] == "1.9");
        assert!(ratio["one_run"][0].as_f64() < ratio["interval"][0].as_f64());
        assert!(text.contains(&format!("{:.3} ±", ratio["value"].as_f64().unwrap())), "{text}");
        assert!(json["timing"][1]["converged"] == 100 && text.contains("Titan Xp"));
    }
}
