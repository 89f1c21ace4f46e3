//! `smalti compare`, on PNM files, whose samples can be read off the test.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

const BASE: [u8; 18] = [100; 18];

struct Folder(TempDir);

impl Folder {
    /// Holds `a.ppm`, a flat 3x2 picture, and `b.ppm`, the same with these (index, value) changes.
    fn with(changes: &[(usize, u8)]) -> Self {
        let (folder, mut changed) = (Self(TempDir::new().unwrap()), BASE);
        for &(index, value) in changes {
            changed[index] = value;
        }
        folder.write("a.ppm", "P6 3 2 255\n", &BASE);
        folder.write("b.ppm", "P6 3 2 255\n", &changed);
        folder
    }

    fn write(&self, name: &str, header: &str, samples: &[u8]) {
        fs::write(self.0.path().join(name), [header.as_bytes(), samples].concat()).unwrap();
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        fs::read(self.0.path().join(name)).ok()
    }

    /// The exit status, and standard output followed by standard error.
    fn compare(&self, arguments: &str) -> (i32, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_smalti"));
        let output = command.arg("compare").args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }
}

#[test]
fn equal_pictures_pass() {
    assert_eq!(Folder::with(&[]).compare("a.ppm b.ppm"), (0, "identical: all 18 samples are equal\n".into()));
}

#[test]
fn a_difference_is_counted_measured_and_located() {
    let text = "different: 2 of 18 samples differ, by at most 7\nfirst: pixel (1, 1), channel 2: 100 against 101\n";
    assert_eq!(Folder::with(&[(14, 101), (15, 93)]).compare("a.ppm b.ppm"), (1, text.into()));
}

#[test]
fn the_tolerance_is_the_largest_difference_that_passes() {
    let folder = Folder::with(&[(14, 101), (15, 93)]);
    let (status, text) = folder.compare("a.ppm b.ppm --tolerance 7");
    assert!(status == 0 && text.starts_with("within the tolerance of 7: 2 of 18 samples differ"), "{text}");

    let text = "different: 2 of 18 samples differ, by at most 7; 1 of them by more than 6\n\
                first beyond the tolerance: pixel (2, 1), channel 0: 100 against 93\n";
    assert_eq!(folder.compare("a.ppm b.ppm --tolerance 6"), (1, text.into()));
}

#[test]
fn sixteen_bit_samples_are_compared_whole() {
    let folder = Folder::with(&[]);
    folder.write("a.pgm", "P5 2 1 65535\n", &[1, 0, 0, 0]);
    folder.write("b.pgm", "P5 2 1 65535\n", &[1, 1, 255, 255]);
    let text = "different: 2 of 2 samples differ, by at most 65535\nfirst: pixel (0, 0), channel 0: 256 against 257\n";
    assert_eq!(folder.compare("a.pgm b.pgm"), (1, text.into()));
}

#[test]
fn the_heat_map_shows_each_pixels_largest_difference() {
    let folder = Folder::with(&[(3, 101), (7, 102), (9, 101), (11, 96), (17, 106)]);
    assert_eq!(folder.compare("a.ppm b.ppm --tolerance 1 --diff heat.ppm").0, 1);
    let colors = [[0, 0, 0], [0, 0, 160], [255, 0, 0], [255, 255, 0], [0, 0, 0], [255, 255, 255]];
    assert!(folder.read("heat.ppm").unwrap().ends_with(colors.as_flattened()));

    assert_eq!(folder.compare("a.ppm a.ppm --diff heat.png").0, 0);
    folder.write("black.ppm", "P6 3 2 255\n", &[0; 18]);
    assert_eq!(folder.compare("heat.png black.ppm").0, 0);
}

#[test]
fn another_size_layout_or_depth_is_a_difference() {
    let folder = Folder::with(&[]);
    for (header, len, kind) in [
        ("P6 2 3 255\n", 18, "2x3 RGB of 8 bits"),
        ("P5 3 2 255\n", 6, "3x2 gray of 8 bits"),
        ("P6 3 2 65535\n", 36, "3x2 RGB of 16 bits"),
    ] {
        folder.write("c.pnm", header, &vec![100; len]);
        let text = format!("different: a.ppm is 3x2 RGB of 8 bits, but c.pnm is {kind}\n");
        assert_eq!(folder.compare("a.ppm c.pnm --tolerance 255"), (1, text));

        let (status, text) = folder.compare("a.ppm c.pnm --diff heat.png");
        assert!(status == 1 && text.contains("no heat map") && folder.read("heat.png").is_none(), "{text}");
    }
}

#[test]
fn the_heat_map_never_replaces_an_input() {
    let folder = Folder::with(&[(0, 1)]);
    let before = folder.read("b.ppm");
    let (status, text) = folder.compare("a.ppm b.ppm --diff ./b.ppm");
    assert!(status == 2 && text.contains("would overwrite"), "{text}");
    assert_eq!(folder.read("b.ppm"), before);
}

#[test]
fn a_missing_file_fails_and_a_bad_tolerance_is_wrong_usage() {
    let folder = Folder::with(&[]);
    let (status, text) = folder.compare("a.ppm gone.ppm");
    assert!(status == 1 && text.starts_with("error: gone.ppm"), "{text}");
    assert_eq!(folder.compare("a.ppm b.ppm --tolerance nan").0, 2);
}
