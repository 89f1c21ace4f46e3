//! Files of over 4 MiB of samples, which pass through as bands of rows.

use crate::make::{Pixels, Tiff, short};
use crate::regions::blurred_within;
use crate::sandbox::{Run, Sandbox};

fn large() -> Pixels {
    Pixels::noise(1201, 1173, 3, 255)
}

#[test]
fn each_format_gives_the_pixels_of_the_whole_picture() {
    for (source, extensions) in
        [(large(), &["ppm", "tif", "jpg", "png"][..]), (Pixels::noise(701, 3001, 1, 65_535), &["png", "tif", "pam"])]
    {
        let sandbox = Sandbox::with("in", source.pnm());
        let expected = source.filtered(&["box:radius=3", "emboss"]);
        for (extension, threads) in extensions.iter().zip([1, 3, 2, 4]) {
            sandbox.copy(&format!("in -o a.{extension}")).quiet();
            sandbox.run(&format!("apply a.{extension} -f box:radius=3 -f emboss -o b.pam --threads {threads}")).quiet();
            let expected = if *extension == "jpg" {
                let samples = libjpeg_turbo_rs::decompress(&sandbox.get("a.jpg")).unwrap().data;
                &Pixels::from_bytes(source.width, source.height, 3, false, &samples)
                    .filtered(&["box:radius=3", "emboss"])
            } else {
                &expected
            };
            assert!(Pixels::from_pam(&sandbox.get("b.pam")) == *expected, "{extension}");
        }
    }
}

#[test]
fn what_needs_the_whole_picture_still_gets_it() {
    let source = Pixels::noise(2051, 2053, 1, 255);
    let run = |file, filter| {
        let output = Sandbox::with("in", file).run(&format!("apply in -f {filter} --to pam -o -")).quiet().stdout;
        Pixels::from_pam(&output)
    };
    for filter in ["box:border=wrap", "magnify"] {
        assert!(run(source.pnm(), filter) == source.filtered(&[filter]), "{filter}");
    }
    let mirrored = source.samples.chunks(source.width).flat_map(|row| row.iter().rev());
    for (orientation, samples) in
        [(2, mirrored.copied().collect()), (3, source.samples.iter().rev().copied().collect())]
    {
        let file = Tiff::new().page(&source, &[short(274, orientation)]).bytes;
        assert!(run(file, "emboss") == Pixels { samples, ..source }.filtered(&["emboss"]), "{orientation}");
    }
}

#[test]
fn regions_and_masks_span_the_bands() {
    let (source, mask) = (large(), Pixels::noise(1201, 1173, 1, 255));
    let sandbox = Sandbox::with("in", source.pnm());
    sandbox.put("mask", mask.pnm());
    let run = sandbox.run("apply in -f box:radius=2 --mask mask --region 90x900+0+101 --to pam -o -").quiet();
    let coverage =
        |x, y| if x < 90 && (101..1001).contains(&y) { 255 } else { mask.samples[(y * 1201 + x) as usize].into() };
    assert!(Pixels::from_pam(&run.stdout) == blurred_within(&source, coverage));
}

#[test]
fn damage_halfway_leaves_the_old_output_and_sends_nothing_down_a_pipe() {
    let sandbox = Sandbox::with("in", large().pnm());
    for extension in ["jpg", "png", "tif"] {
        let mut file = sandbox.copy(&format!("in --to {extension} -o -")).quiet().stdout;
        let middle = file.len() * 2 / 3;
        file[middle..][..600_000].fill(if extension == "jpg" { 0xff } else { 0 });
        sandbox.put("damaged", file);
        let output = format!("out/old.{extension}");
        sandbox.put(&output, "old");
        for threads in [1, 2] {
            sandbox
                .copy(&format!("damaged -o {output} --threads {threads}"))
                .says(1, "error: damaged: cannot read this");
        }
        assert_eq!(sandbox.get(output), b"old");
        assert!(sandbox.copy("damaged -o -").says(1, "cannot read this").stdout.is_empty());
    }
    assert_eq!(sandbox.list("out"), ["old.jpg", "old.png", "old.tif"]);
}

#[test]
fn the_work_goes_on_when_the_system_refuses_threads() {
    let sandbox = Sandbox::with("in/large.ppm", large().pnm());
    sandbox.put("in/small.png", crate::make::photo());
    for (input, format) in [("in/large.ppm", "jpg"), ("in", "tif")] {
        let arguments = format!("apply {input} -f box --threads 4 --to {format} -o");
        sandbox.run(&format!("{arguments} granted/")).says(0, "");
        // No system has room for such a stack. A limit on processes would not bind root.
        let mut command = sandbox.command(&format!("{arguments} refused/"));
        Run::from(command.env("RUST_MIN_STACK", (isize::MAX / 2).to_string()).output().unwrap()).says(0, "");
    }
    for name in ["large.jpg", "large.tiff", "small.tiff"] {
        assert!(sandbox.get(format!("granted/{name}")) == sandbox.get(format!("refused/{name}")), "{name}");
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::File;
    use std::process::Command;

    use crate::sandbox::{Run, SMALTI, Sandbox};

    /// A black picture of 80 MB that takes no room on the disk.
    fn tall() -> Sandbox {
        let header = "P5 4000 20000 255\n";
        let sandbox = Sandbox::with("in.pgm", header);
        let file = File::options().write(true).open(sandbox.path("in.pgm")).unwrap();
        file.set_len(header.len() as u64 + 80_000_000).unwrap();
        sandbox
    }

    fn shell(sandbox: &Sandbox, script: &str) -> Run {
        Command::new("sh")
            .args(["-c", script])
            .env("SMALTI", SMALTI)
            .current_dir(sandbox.path("."))
            .output()
            .unwrap()
            .into()
    }

    #[test]
    fn a_picture_may_be_larger_than_memory() {
        let sandbox = tall();
        let run =
            |arguments: &str| shell(&sandbox, &format!("ulimit -d 40000; \"$SMALTI\" apply --threads 1 {arguments}"));
        for step in ["in.pgm -o a.tif", "a.tif -o b.png", "b.png -o c.jpg", "c.jpg -o d.tif"] {
            run(&format!("{step} -f emboss --region 9x9+0+0")).quiet();
        }
        run("in.pgm -o a.tif -f box:border=wrap").says(1, "memory");
    }

    #[test]
    fn one_long_file_shows_a_bar_on_a_terminal() {
        let run =
            shell(&tall(), "TERM=xterm script -qec '\"$SMALTI\" apply in.pgm -f box:radius=0 -o out.tif' /dev/null");
        assert!(crate::sandbox::contains(&run.quiet().stdout, b"%, "));
    }
}
