//! Video as people have it.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sklt_sequences::{Chroma, DEMO_CLIP, Error, Format, Hints, Ratio, Reader, header};

fn read_with(name: &str, bytes: &[u8], hints: Hints) -> Result<(Format, Vec<Vec<u8>>), Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let mut reader = Reader::open(&folder.path().join(name), hints, &[])?;
    let mut frames = Vec::new();
    while let Some(frame) = reader.next_frame()? {
        frames.push(frame.to_vec());
    }
    Ok((reader.format(), frames))
}

fn read(name: &str, bytes: &[u8]) -> Result<(Format, Vec<Vec<u8>>), Error> {
    read_with(name, bytes, Hints::default())
}

fn y4m(tags: &str, frame_bytes: usize) -> Vec<u8> {
    [
        format!("YUV4MPEG2 {tags}\nFRAME\n").as_bytes(),
        &vec![1; frame_bytes],
        b"FRAME Ip Xnote\n",
        &vec![0; frame_bytes],
    ]
    .concat()
}

#[test]
fn the_demo_clip_reads_as_the_y4m_crate_reads_it() {
    let (format, frames) = read("clip.y4m", DEMO_CLIP).unwrap();
    let mut peer = y4m::decode(DEMO_CLIP).unwrap();
    assert_eq!(
        (format.size.width as usize, format.size.height as usize, frames.len()),
        (peer.get_width(), peer.get_height(), 8)
    );
    for frame in frames {
        let theirs = peer.read_frame().unwrap();
        assert!(
            frame == [theirs.get_y_plane(), theirs.get_u_plane(), theirs.get_v_plane()].concat()
        );
    }
    assert_eq!(y4m::decode(header(&format).as_bytes()).unwrap().get_framerate().num, 25);
}

#[test]
fn every_colour_space_is_read_and_written_back() {
    let long = format!("C420 X{}", "x".repeat(5000));
    for (tags, chroma, depth, bytes) in [
        ("", Chroma::Yuv420, 8, 48),
        ("C420", Chroma::Yuv420, 8, 48),
        ("C420jpeg I?", Chroma::Yuv420, 8, 48),
        ("C420mpeg2 XYSCSS=420MPEG2 XCOLORRANGE=FULL", Chroma::Yuv420, 8, 48),
        ("C420paldv A128:117", Chroma::Yuv420, 8, 48),
        (&long, Chroma::Yuv420, 8, 48),
        ("C420p10", Chroma::Yuv420, 10, 96),
        ("C422", Chroma::Yuv422, 8, 64),
        ("XYSCSS=422", Chroma::Yuv422, 8, 64),
        ("C444p12", Chroma::Yuv444, 12, 192),
        ("Cmono", Chroma::Mono, 8, 32),
        ("Cmono10", Chroma::Mono, 10, 64),
    ] {
        let (format, frames) =
            read("a b é.y4m", &y4m(&format!("W8 H4 F30000:1001 {tags}"), bytes)).unwrap();
        assert_eq!(
            (format.chroma, format.bit_depth, format.rate),
            (chroma, depth, Ratio(30000, 1001))
        );
        assert_eq!(frames, [vec![1; bytes], vec![0; bytes]]);
        assert_eq!(read("again.y4m", &y4m(header(&format)[9..].trim(), bytes)).unwrap().0, format);
    }
}

#[test]
fn raw_files_take_their_format_from_the_name_or_the_hints() {
    for (name, expected) in [
        ("BlowingBubbles_416x240_50.yuv", "416x240, 4:2:0, 8 bits, 50:1"),
        ("Nebuta_16x8_60_10bit_crop.yuv", "16x8, 4:2:0, 10 bits, 60:1"),
        ("Campfire_16x8_30fps_10bit_420_jvet.yuv", "16x8, 4:2:0, 10 bits, 30:1"),
        ("Kimono_16x8_24_12bit_444.yuv", "16x8, 4:4:4, 12 bits, 24:1"),
        ("Market_16x8p_59.94_10b_709_422.yuv", "16x8, 4:2:2, 10 bits, 60000:1001"),
        ("clip-16x8p25-yuv444p10le.yuv", "16x8, 4:4:4, 10 bits, 25:1"),
        ("akiyo_qcif_30.yuv", "176x144, 4:2:0, 8 bits, 30:1"),
    ] {
        let bytes = [149_760, 38_016, 1536]
            [usize::from(name.contains("qcif")) + 2 * usize::from(name.contains("16x8"))];
        assert_eq!(
            read(name, &vec![0; bytes]).unwrap().0.to_string(),
            format!("{expected} frames per second")
        );
    }
    let hints = Hints {
        size: "8x4".parse().ok(),
        rate: "25".parse().ok(),
        bit_depth: None,
        chroma: Some(Chroma::Mono),
    };
    assert_eq!(read_with("clip_64x64_50.yuv", &[0; 96], hints).unwrap().1.len(), 3);
    assert!(
        read_with("clip.y4m", &y4m("W8 H4 F25:1", 48), hints)
            .unwrap_err()
            .to_string()
            .contains("say otherwise")
    );
}

#[test]
fn bad_video_is_refused_by_name() {
    let whole = y4m("W8 H4 F25:1", 48);
    for (name, bytes, expected) in [
        ("a.y4m", whole[..whole.len() - 1].to_vec(), "frame 2 is cut off after 47 of its 48 bytes"),
        ("a.y4m", [&whole[..], b"FRA"].concat(), "--frames 2"),
        ("a.y4m", y4m("W8 H4 F25:1", 50), "frame 2 does not start with FRAME"),
        ("a.y4m", y4m("W7 H4 F25:1", 44), "odd size 7x4"),
        ("a.y4m", y4m("W8 H4 F25:1 It", 48), "interlaced"),
        ("a.y4m", y4m("W8 H4", 48), "--rate"),
        ("a.y4m", y4m("W8 H4 F25:0", 48), "no frame rate"),
        ("a.y4m", y4m("W8 H4 F25:1 C411", 48), "colour space"),
        ("a.y4m", y4m("W8 H4 F25:1 C420p16", 96), "16 bits"),
        ("a.y4m", y4m("W2000000000 H2000000000 F25:1", 48), "the limits are"),
        ("a.y4m", y4m("W99999999999999 H4 F25:1", 48), "no possible size"),
        ("a.y4m", b"YUV4MPEG2 W8 H4 F25:1\n".to_vec(), "no frames"),
        ("a.y4m", Vec::new(), "empty"),
        (
            "a.y4m",
            b"\0\0\0\x18ftypisom".to_vec(),
            "MP4 or QuickTime file, and sklt reads Y4M and raw YUV; convert it to 8-bit 4:2:0: ffmpeg -i",
        ),
        ("a_8x4_25.yuv", vec![0; 50], "no whole number of frames"),
        ("a_8x4_25_10bit.yuv", vec![9; 96], "do not fit 10 bits"),
        ("a.yuv", vec![0; 48], "--size"),
    ] {
        let message = read(name, &bytes).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_header_gives_whole_frames_or_an_error(tags in "( [WHFIACX][0-9:pmono]{0,6}){0,4}", length in 0usize..200) {
        if let Ok((format, frames)) = read("a.y4m", &y4m(&format!("W8 H4 F25:1{tags}"), length)) {
            prop_assert!(frames.iter().all(|frame| frame.len() as u64 == format.frame_bytes()));
        }
    }
}

#[test]
fn a_pixel_format_in_the_name_is_understood_or_refused() {
    let with = |name: &str| {
        read(&format!("Cam_8x4_30_{name}.yuv"), &[0; 2304])
            .map(|(format, _)| (format.chroma, format.bit_depth))
    };
    for (name, chroma, depth) in [
        ("yuvj422p", Chroma::Yuv422, 8),
        ("gray10le", Chroma::Mono, 10),
        ("gbrp12le", Chroma::Yuv444, 12),
        ("yuv444", Chroma::Yuv444, 8),
        ("pal", Chroma::Yuv420, 8),
    ] {
        assert_eq!(with(name).unwrap(), (chroma, depth));
    }
    for name in [
        "yuyv422",
        "uyvy422",
        "yuv420p10be",
        "yuva420p",
        "yuv411p",
        "nv24",
        "p210le",
        "0rgb",
        "rgb48le",
        "grayf32le",
        "bayer_rggb8",
        "yuv420sp",
    ] {
        assert!(
            with(name).unwrap_err().to_string().contains("reads only planes of Y, U and V"),
            "{name}"
        );
    }
}

#[test]
fn an_ffmpeg_line_keeps_the_rate_that_was_given_for_a_header_without_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.y4m");
    for tags in ["W7 H4", "W8 H4 It", "W8 H4 C411", "W8 H4 C420p16"] {
        std::fs::write(&path, y4m(tags, 48)).unwrap();
        let hints = Hints { rate: Some(Ratio(50, 1)), ..Hints::default() };
        let message = Reader::open(&path, hints, &[]).err().unwrap().to_string();
        assert!(message.contains(": ffmpeg -r 50:1 -i IN "), "{message}");
    }
}

/// `ci/check advice` runs the lines.
#[test]
fn an_ffmpeg_line_has_the_videos_format_and_is_left_out_where_it_would_fail() {
    let refusal = |name: &str, bytes: &[u8]| read(name, bytes).unwrap_err().to_string();
    for (name, line) in [
        (
            "harbour-YV16-12x6-59.94fps.raw",
            "yuv422p -s 12x6 -framerate 60000:1001 -i IN -vf swapuv",
        ),
        ("webcam.yuy2", "yuyv422 -s WxH -framerate RATE -i IN -pix_fmt yuv422p"),
        ("a_8x4_50_p010.yuv", "p010le -s 8x4 -framerate 50:1 -i IN -pix_fmt yuv420p10le"),
        ("a_7x5_50_10bit_422.yuv", "yuv422p10le -s 7x5 -framerate 50:1 -i IN -vf crop=6:5:0:0"),
        ("a_8x4_24_16bit_444.yuv", "yuv444p16le -s 8x4 -framerate 24:1 -i IN -pix_fmt yuv444p12le"),
    ] {
        let message = refusal(name, &[0; 96]);
        let line = format!(": ffmpeg -f rawvideo -pix_fmt {line} -strict -1 OUT.y4m");
        assert!(message.ends_with(&line), "{message}");
    }
    for message in [
        refusal("a_8x4_50_v210.yuv", &[0; 96]),
        refusal("a_8x4_50_10bit_nv12.yuv", &[0; 96]),
        refusal("a_8x4_50_13bit.yuv", &[0; 96]),
        refusal("a.y4m", &y4m("W7 H4 F25:1 C420p11", 88)),
        refusal("a.y4m", &y4m("W8 H4 F25:1 Im", 48)),
        refusal("a.y4m", &y4m("W8 H4 F25:1 C410", 36)),
        refusal("a.y4m", &[1; 48]),
    ] {
        assert!(!message.contains("ffmpeg"), "{message}");
    }
}
