//! `transforms` and `image`.

use super::destination::Destination;
use anyhow::Result;
use clap::{Args, Subcommand, value_parser};
use sklt_hardware::circuit::{Ram, Structure};
use sklt_hardware::synth::Fpga;
use sklt_lab::{image, output, residuals, transforms};
use sklt_pages::{Format, tables_as};

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

#[derive(Subcommand)]
pub enum Transforms {
    /// List the built-in sets and matrices, with an estimate of each set's logic
    #[command(after_help = "Example:\n  sklt transforms list")]
    List {
        /// Sets by name or as files [default: all built-in ones]
        #[arg(value_name = "SET", value_delimiter = ',')]
        names: Vec<String>,
        #[command(flatten)]
        destination: Destination,
    },
    /// Show a matrix, its integer inverse, its fast algorithms and their cost
    #[command(after_help = "Example:\n  sklt transforms show t16.3")]
    Show {
        /// A matrix such as t8.1 or klt8@0.95, a set, or a file with either
        name: String,
        /// Print the fast algorithms of a whole set too
        #[arg(long)]
        algorithms: bool,
        #[command(flatten)]
        destination: Destination,
    },
    /// List the distinct signed KLTs with their totals, or the matrices of another integer function
    #[command(
        after_help = "Examples:\n  sklt transforms search --size 16\n  sklt transforms search --size 8 --function round --largest 2"
    )]
    Search {
        /// Points of the transform, from 2 to 64
        #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(2..=64))]
        size: u8,
        #[command(flatten)]
        functions: super::search::Functions,
        #[command(flatten)]
        destination: Destination,
    },
    /// Print figures of merit and costs
    #[command(
        after_help = "Examples:\n  sklt transforms metrics --plots figures\n  sklt transforms metrics mine.txt literature --rho 0.95 --reference dct\n  sklt transforms metrics IV dct8 --residuals measured --blocks inter"
    )]
    Metrics {
        /// Matrices or sets, by name or as files, or `literature` [default: the paper's table]
        #[arg(value_name = "NAME", value_delimiter = ',')]
        names: Vec<String>,
        /// Give the figures at these correlations, and not their totals
        #[arg(long, value_delimiter = ',', value_parser = correlation)]
        rho: Vec<f64>,
        /// Give the figures on the covariances that `sklt residuals` wrote to this folder, and not on the Markov model
        #[arg(long, value_name = "DIR", conflicts_with = "rho")]
        residuals: Option<PathBuf>,
        /// The blocks of --residuals to score on: intra, inter or chroma [default: intra]
        #[arg(long, value_name = "KIND", requires = "residuals")]
        blocks: Option<residuals::Kind>,
        /// What errors and totals are measured against: klt, dct, or a matrix by name or as a file
        #[arg(long, default_value = "klt")]
        reference: String,
        /// Also write plots into this folder, as SVG and for pgfplots: merit against additions, and with several correlations against those
        #[arg(long, value_name = "DIR")]
        plots: Option<PathBuf>,
        #[command(flatten)]
        destination: Destination,
    },
    /// Write Verilog that is bit-exact with the codec, and its test bench
    #[command(after_help = "Example:\n  sklt transforms verilog slim8 --out rtl --pipeline 2")]
    Verilog {
        /// A matrix, a set, or a file with either
        name: String,
        /// The folder for the modules and the test vectors
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Bit depth of the video
        #[arg(long, value_name = "B", default_value_t = 8, value_parser = value_parser!(u32).range(8..=12))]
        bit_depth: u32,
        /// Put a register after every so many adders [default: none, or with --unified as in hevc's core]
        #[arg(long, value_name = "ADDERS")]
        pipeline: Option<NonZeroUsize>,
        /// Write one forward and one inverse core for all sizes
        #[arg(long)]
        unified: bool,
        #[command(flatten)]
        structure: StructureFlags,
        /// Let the test bench play the transform blocks of this HEVC stream
        #[arg(long, value_name = "STREAM", requires = "unified")]
        vectors: Option<PathBuf>,
        /// The most blocks to take from --vectors, up to 100000
        #[arg(long, value_name = "N", default_value_t = 1000, requires = "vectors", value_parser = value_parser!(u32).range(1..=100_000))]
        blocks: u32,
    },
    /// Synthesise the unified cores of sets beside hevc's, with Yosys
    #[command(
        after_help = "Example:\n  sklt transforms synth slim mine.toml --liberty cells.lib --out synthesis"
    )]
    Synth {
        /// Sets or matrices, by name or as files
        #[arg(required = true, value_name = "SET", value_delimiter = ',')]
        names: Vec<String>,
        /// A library of standard cells; give it once for each of the library's files [default: generic gates]
        #[arg(long, value_name = "FILE")]
        liberty: Vec<PathBuf>,
        /// Leave out the cells of this name, in which * stands for any text
        #[arg(long, value_name = "PATTERN", value_delimiter = ',', requires = "liberty")]
        dont_use: Vec<String>,
        #[command(flatten)]
        structure: StructureFlags,
        /// Count the LUTs and blocks of an FPGA: xc7 or ecp5
        #[arg(long, value_name = "FAMILY", conflicts_with = "liberty", value_parser = fpga)]
        fpga: Option<Fpga>,
        /// Pipeline all sets to this period [default: hevc's, with a register after each pass]
        #[arg(long, value_name = "NS", value_parser = period)]
        period: Option<f64>,
        /// Bit depth of the video
        #[arg(long, value_name = "B", default_value_t = 8, value_parser = value_parser!(u32).range(8..=12))]
        bit_depth: u32,
        /// Keep the Verilog, the scripts, the logs and an SDC file in this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        destination: Destination,
    },
    /// Search for the best set of 16-bit flow graphs within a hardware cost
    #[command(
        after_help = "Examples:\n  sklt transforms design --forward --low32 --logic 0.25 -o mine.toml\n  sklt transforms design --logic 0.5 --standard -o mine.toml"
    )]
    Design {
        /// The most logic in each direction, as a fraction of hevc's. The sizes nest, and need no scales
        #[arg(long, value_name = "FRACTION", value_parser = share, required_unless_present = "share", conflicts_with_all = ["share", "size"])]
        logic: Option<f64>,
        /// Also stay close to HEVC's DCT, for use with +std
        #[arg(long, conflicts_with = "share")]
        standard: bool,
        /// Search for a forward alone, which runs with HEVC's inverse. --logic is then the forward's share
        #[arg(long, conflicts_with = "share")]
        forward: bool,
        /// With --forward, make the 32x32 transform from the 16-point one, by low-pass
        #[arg(long, requires = "forward")]
        low32: bool,
        /// Superseded by --logic: the most adder bits, as a fraction of those of HEVC's DCT
        #[arg(long, value_name = "FRACTION", value_parser = share)]
        share: Option<f64>,
        /// The file to write the set to
        #[arg(short, long, value_name = "SET.toml")]
        output: PathBuf,
        /// Seed of the search; the same seed gives the same set
        #[arg(long, value_name = "S", default_value_t = 1)]
        seed: u64,
        /// Search this many times as long as usual, from 0.001 to 100
        #[arg(long, value_name = "FACTOR", default_value_t = 1.0, conflicts_with = "share", value_parser = effort)]
        effort: f64,
        /// The correlations of the Markov models
        #[arg(long, value_delimiter = ',', default_value = "0.7,0.9,0.98", value_parser = correlation)]
        rho: Vec<f64>,
        /// Design this size only, within the share of this size; the others stay HEVC's
        #[arg(long, value_name = "N", value_parser = block_size)]
        size: Option<usize>,
        /// The most adders in a chain: one limit, or one for each size [default: 17 in the forward and 20 in the inverse, or with --forward 5,8,10,13]
        #[arg(long, value_name = "ADDERS", value_delimiter = ',')]
        depth: Vec<usize>,
    },
}

#[derive(Args)]
pub struct StructureFlags {
    /// Share one pass between the rows and the columns of a unified core, at half the rate
    #[arg(long)]
    folded: bool,
    /// How the banks of a unified core are read: async, or sync as in an SRAM or a block RAM [default: async]
    #[arg(long, value_name = "KIND", value_parser = ram)]
    ram: Option<Ram>,
}

impl StructureFlags {
    fn chosen(&self) -> Structure {
        Structure { is_folded: self.folded, ram: self.ram.unwrap_or_default() }
    }
}

fn ram(text: &str) -> Result<Ram, &'static str> {
    match text {
        "async" => Ok(Ram::Asynchronous),
        "sync" => Ok(Ram::Synchronous),
        _ => Err("give async or sync"),
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or("give a fraction above 0 and up to 1, such as 0.4 for 40%")
}

fn effort(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|factor| (0.001..=100.0).contains(factor))
        .ok_or("give a factor from 0.001 to 100, such as 0.1 for a quick search")
}

fn fpga(text: &str) -> Result<Fpga, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "xc7" => Ok(Fpga::Xc7),
        "ecp5" => Ok(Fpga::Ecp5),
        _ => Err("give xc7 or ecp5"),
    }
}

fn period(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|period| (0.01..=1e6).contains(period))
        .ok_or("give nanoseconds from 0.01 to a million, such as 2.5")
}

fn block_size(text: &str) -> Result<usize, &'static str> {
    text.parse()
        .ok()
        .filter(|size| sklt_transform::SIZES.contains(size))
        .ok_or("give 4, 8, 16 or 32")
}

fn correlation(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rho| *rho > 0.0 && *rho < 1.0)
        .ok_or("give a number above 0 and below 1")
}

impl Transforms {
    pub fn run(self) -> Result<()> {
        let (document, destination, inputs) = match self {
            Self::List { names, destination } => (transforms::list(&names)?, destination, names),
            Self::Show { name, algorithms, destination } => {
                (transforms::show(&name, algorithms)?, destination, vec![name])
            }
            Self::Search { size, functions, destination } => {
                destination.check(&[] as &[&str])?;
                (functions.search(size.into())?, destination, Vec::new())
            }
            Self::Verilog {
                name,
                out,
                bit_depth,
                pipeline,
                unified,
                structure,
                vectors,
                blocks,
            } => {
                anyhow::ensure!(
                    unified || !structure.folded && structure.ram.is_none(),
                    sklt_lab::WrongCall(
                        "--folded and --ram are options of the unified cores; add --unified".into()
                    )
                );
                let vectors = vectors.as_deref().map(|stream| (stream, blocks as usize));
                let order = transforms::VerilogOrder {
                    name: &name,
                    folder: &out,
                    bit_depth,
                    pipeline: pipeline.map(usize::from),
                };
                let table = if unified {
                    order.write_unified(structure.chosen(), vectors)
                } else {
                    order.write_each_size()
                }?;
                return output::print(&tables_as(&[table], Format::Text));
            }
            Self::Synth {
                names,
                liberty,
                dont_use,
                structure,
                fpga,
                period,
                bit_depth,
                out,
                destination,
            } => {
                let inputs: Vec<PathBuf> =
                    names.iter().map(PathBuf::from).chain(liberty.clone()).collect();
                destination.check(&inputs)?;
                let (liberty, dont_use, structure, out) =
                    (&liberty, &dont_use, structure.chosen(), out.as_deref());
                let document = transforms::SynthOrder {
                    names: &names,
                    liberty,
                    dont_use,
                    structure,
                    fpga,
                    period,
                    bit_depth,
                    out,
                }
                .run()?;
                (document, destination, names)
            }
            Self::Design {
                logic,
                standard,
                forward,
                low32,
                share,
                output: file,
                seed,
                effort,
                rho,
                size,
                depth,
            } => {
                let of_logic = match (logic.unwrap_or_default(), forward) {
                    (share, true) => transforms::Budget::Forward { share, is_low_pass: low32 },
                    (share, false) => transforms::Budget::Logic { share, is_standard: standard },
                };
                let budget = share.map_or(of_logic, transforms::Budget::AdderBits);
                output::check_targets(&[] as &[PathBuf], &[&file])?;
                let (text, table) = transforms::SetSearch {
                    budget,
                    size,
                    depths: &depth,
                    correlations: &rho,
                    effort,
                    seed,
                }
                .run()?;
                output::write(&file, text)?;
                return output::print(&tables_as(&[table], Format::Text));
            }
            Self::Metrics {
                names,
                rho,
                residuals: folder,
                blocks,
                reference,
                plots,
                destination,
            } => {
                let measured = folder
                    .as_deref()
                    .map(|folder| residuals::covariances(folder, blocks.unwrap_or_default()))
                    .transpose()?;
                let document = transforms::metrics(&names, &rho, measured.as_ref(), &reference)?;
                plots.map(|folder| document.save(&folder)).transpose()?;
                let summary =
                    folder.map(|folder| folder.join(residuals::SUMMARY).display().to_string());
                (document, destination, [names, vec![reference], Vec::from_iter(summary)].concat())
            }
        };
        destination.deliver(&inputs, |format| document.render(format))?;
        document.failure.map_or(Ok(()), Err)
    }
}

#[derive(Args)]
pub struct Image {
    /// PNG, TIFF, BMP, PGM or JPEG files, or folders of them
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// Matrices such as t8.1, dct8 or klt8@0.9, sets, or files with either
    #[arg(long, required = true, value_name = "NAME", value_delimiter = ',')]
    transform: Vec<String>,
    /// How many coefficients of each block to keep: R, or A..B with both ends
    #[arg(long, value_name = "R|A..B", value_parser = counts)]
    keep: RangeInclusive<usize>,
    /// Use B = T*A*T', as a codec does, and not the paper's B = T*A*inv(T)
    #[arg(long)]
    transpose: bool,
    /// The bits that the samples of 16-bit files use [default: 8, 10 or 12 if they fit, or else 16]
    #[arg(long, value_name = "BITS", value_parser = value_parser!(u32).range(8..=16))]
    bit_depth: Option<u32>,
    /// Write the reconstructions, the table and the plots into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Leave the reconstructions out of --out
    #[arg(long, requires = "out")]
    no_images: bool,
    #[command(flatten)]
    destination: Destination,
}

fn counts(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let range = first
        .parse()
        .ok()
        .zip(last.trim_start_matches('=').parse().ok())
        .map(|(first, last)| first..=last);
    range
        .filter(|range| !range.is_empty())
        .ok_or("give a count such as 10, or a rising range such as 1..45")
}

impl Image {
    pub fn run(self) -> Result<()> {
        let Self { images, transform, keep, transpose, bit_depth, out, no_images, destination } =
            self;
        let files = image::find(&images)?;
        let inputs: Vec<PathBuf> =
            files.iter().cloned().chain(transform.iter().map(PathBuf::from)).collect();
        // The folder of --out may be the one that -o writes into.
        out.as_deref().map(output::prepare_folder).transpose()?;
        destination.check(&inputs)?;
        let document = image::Experiment {
            files: &files,
            transforms: &transform,
            keep,
            transpose,
            bit_depth,
            out: out.as_deref(),
            write_images: !no_images,
            wants_page: out.is_some() || destination.format()? == Format::Html,
        }
        .run()?;

        destination.deliver(&inputs, |format| document.render(format))
    }
}
