//! The results beside the paper's, as a table or as JSON.

use std::io::{self, Write};

use gscioc_rewards::paper::{Finding, RUNS, Size, Timing, Verdict};
use serde_json::{Value, json};

use crate::output;

const PAPER_HARDWARE: &str = "a Titan Xp GPU";

pub struct Account<'a> {
    pub size: Size,
    pub findings: &'a [Finding],
    pub timings: &'a [Timing],
}

impl Account<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Size { rollouts, spacing } = self.size;
        writeln!(
            out,
            "A random result is the mean of {RUNS} runs of {rollouts} rollouts, with its 95% confidence interval;"
        )?;
        writeln!(
            out,
            "95% of single runs fall within \"one run\" of it. Fits start at all ones. The grid's spacing is {spacing}."
        )?;
        for experiment in self.findings.chunk_by(|a, b| a.experiment == b.experiment) {
            let is_random = experiment.iter().any(|finding| finding.margin.is_some());
            write_row(
                out,
                [experiment[0].experiment, "here", "", if is_random { "one run" } else { "" }, "paper"],
                true,
            )?;
            experiment.iter().try_for_each(|finding| write_finding(out, finding))?;
        }
        writeln!(out, "\nThe paper's results against ours:")?;
        for (verdict, meaning) in [
            (Verdict::Agrees, "lie within our interval"),
            (
                Verdict::AgreesRounded,
                "lie outside it, and agree only once ours are rounded as the paper's are",
            ),
            (Verdict::WithinScatter, "differ even then, but by no more than single runs do"),
            (Verdict::Differs, "differ by more"),
        ] {
            let count = self.findings.iter().filter(|finding| finding.verdict() == Some(verdict)).count();
            writeln!(out, "  {:2} {count:2} {meaning}", mark(verdict))?;
        }
        self.write_timings(out)
    }

    fn write_timings(&self, out: &mut dyn Write) -> io::Result<()> {
        write_row(out, ["Time to solve the zebra crossing (ms)", "here", "", "", "paper"], true)?;
        for Timing { task, seconds, problems, converged, paper_seconds } in self.timings {
            let task = format!("{task}; {converged} of {problems} converged");
            let (here, paper) = (format!("{:.3}", 1e3 * seconds), format!("{:.0}", 1e3 * paper_seconds));
            write_row(out, [&task, &here, "", "", &paper], false)?;
        }
        writeln!(
            out,
            "\nThe hardware differs: {} here, and JAX on {PAPER_HARDWARE} in the paper.",
            hardware()
        )?;
        if cfg!(debug_assertions) {
            writeln!(out, "This is a debug build; time it with --release.")?;
        }
        Ok(())
    }

    pub fn json(&self) -> Value {
        let result = |finding: &Finding| {
            let around = |reach: f64| [finding.value - reach, finding.value + reach];
            json!({
                "key": finding.key,
                "experiment": finding.experiment,
                "quantity": finding.quantity,
                "value": finding.value,
                "interval": finding.margin.map(around),
                "one_run": finding.scatter().map(around),
                "paper": finding.paper.as_ref().map(|claim| &claim.text),
                "verdict": finding.verdict().map(|verdict| match verdict {
                    Verdict::Agrees => "agrees",
                    Verdict::AgreesRounded => "agrees_rounded",
                    Verdict::WithinScatter => "within_scatter",
                    Verdict::Differs => "differs",
                }),
            })
        };
        let timing = |timing: &Timing| {
            json!({
                "task": timing.task,
                "problems": timing.problems,
                "converged": timing.converged,
                "seconds": timing.seconds,
                "paper_seconds": timing.paper_seconds,
            })
        };
        json!({
            "runs": RUNS,
            "rollouts": self.size.rollouts,
            "grid_spacing": self.size.spacing,
            "results": self.findings.iter().map(result).collect::<Value>(),
            "timing": self.timings.iter().map(timing).collect::<Value>(),
            "hardware": hardware(),
            "paper_hardware": PAPER_HARDWARE,
        })
    }
}

fn write_finding(out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
    let [margin, scatter] = [(finding.margin, 4), (finding.scatter(), 3)]
        .map(|(reach, digits)| reach.map_or(String::new(), |reach| format!("± {reach:.digits$}")));
    let mark = finding.verdict().map_or("", mark);
    let paper = finding.paper.as_ref().map_or(String::new(), |claim| format!("{} {mark}", claim.text));
    write_row(out, [&finding.quantity, &format!("{:.3}", finding.value), &margin, &scatter, &paper], false)
}

fn mark(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Agrees => "",
        Verdict::AgreesRounded => "~",
        Verdict::WithinScatter => "*",
        Verdict::Differs => "**",
    }
}

fn write_row(
    out: &mut dyn Write,
    [name, here, margin, scatter, paper]: [&str; 5],
    is_heading: bool,
) -> io::Result<()> {
    let name = if is_heading { format!("\n{name:45}") } else { format!("  {name:43}") };
    writeln!(out, "{}", format!("{name} {here:>7} {margin:8}  {scatter:7}  {paper}").trim_end())
}

fn hardware() -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    output::count(cores, &format!("{} CPU core", std::env::consts::ARCH))
}
