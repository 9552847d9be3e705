//! Packing, encodings, and replacing a file.

use std::fs;
use std::io::{self, Write};

use immstart_io::{ReadErrorKind, ReadOptions, replace_file};
use rstest::rstest;

use crate::{assert_says, listing, read, try_read};

const FILE: &str = "id,release,work\r\ncafé €,0,1\r\n";

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[rstest]
#[case::windows_1252(b"id,release,work\ncaf\xE9 \x80,0,1".into())]
#[case::utf16(utf16(&format!("\u{FEFF}{FILE}"), u16::to_le_bytes))]
#[case::utf16_big_end_first(utf16(&format!("\u{FEFF}{FILE}"), u16::to_be_bytes))]
#[case::gzip(gzip(FILE))]
#[case::gzip_in_two_members([gzip(&FILE[..9]), gzip(&FILE[9..])].concat())]
#[case::zip_of_licences(zip(&[("LICENSE", b"x"), ("license_jobs.txt", FILE.as_bytes())]))]
#[case::zip(zip(&[("README.txt", b"x"), ("a/jobs.csv", FILE.as_bytes()), ("__MACOSX/a/._jobs.csv", b"x")]))]
fn any_wrapping_gives_the_same_jobs(#[case] file: Vec<u8>) {
    assert_eq!(listing(&read(file, "").instance.jobs), "café €:0+1");
}

#[test]
fn characters_and_line_ends_survive_the_edge_of_a_block() {
    for padding in 0..12 {
        let file = format!(
            "id,release,work{}\r\n{}x,0,-1",
            " ".repeat(padding),
            "€😀,0,1\r\n".repeat(25_000)
        );
        assert_eq!(try_read(&file, "").unwrap_err().line(), Some(25_002));
        let jobs = read(file.replace("x,0,-1", ""), "").instance.jobs;
        assert!((0..25_000).all(|index| jobs.id(index) == "€😀"));
    }
}

#[test]
fn damaged_and_unclear_archives_are_refused() {
    let (gzipped, zipped) = (gzip(FILE), zip(&[("jobs.csv", FILE.as_bytes())]));
    for length in 2..gzipped.len() {
        assert_says(try_read(&gzipped[..length], "").unwrap_err(), "gzip data is truncated");
    }
    assert_says(try_read(&zipped[..zipped.len() - 30], "").unwrap_err(), "zip data is truncated");
    assert_says(
        try_read(zip(&[("a.csv", b""), ("b.csv", b"")]), "").unwrap_err(),
        "2 files (\"a.csv\", \"b.csv\")",
    );
    assert_says(
        try_read(zip(&[("xl/workbook.xml", b""), ("xl/styles.xml", b"")]), "").unwrap_err(),
        "save it as CSV",
    );
    assert_says(try_read(zip(&[("license.csv", b""), ("b.csv", b"")]), "").unwrap_err(), "2 files");
    assert_says(try_read([&gzipped[..], b"\0\0more"].concat(), "").unwrap_err(), "damaged");
}

#[rstest]
#[case(utf16(FILE, u16::to_le_bytes), "UTF-16 without its mark")]
#[case([gzip(FILE), vec![0; 99]].concat(), "padded")]
#[case(zip(&[("jobs.gz", &gzip(FILE))]), "packed twice")]
#[case(gzip(gzip(FILE)), "packed twice")]
fn a_rare_wrapping_is_named(#[case] file: Vec<u8>, #[case] cause: &str) {
    assert_says(try_read(file, "").unwrap_err(), cause);
}

#[test]
fn a_file_that_unpacks_without_end_is_refused() {
    let comments = gzip(format!(";{}\n", " ".repeat(1 << 20)));
    let error = try_read(comments.repeat(2000), "").unwrap_err();
    assert_says(error, "limit of 250 times its size");
}

#[test]
fn a_ron_file_past_the_limit_is_refused_by_its_size() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(b"(jobs: [\n").unwrap();
    file.as_file().set_len(immstart_io::limits::RON_BYTES as u64 + 1).unwrap();
    assert_says(ReadOptions::new().read(file.path()).unwrap_err(), "limit of 2048 MiB");
}

#[test]
fn a_missing_file_is_named() {
    let error = ReadOptions::new().read("no/such.csv").unwrap_err();
    assert_eq!(
        (error.file(), error.kind()),
        ("no/such.csv", ReadErrorKind::Io(io::ErrorKind::NotFound))
    );
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.json");
    replace_file(&path, |out| out.write_all(b"old")).unwrap();
    let failing =
        |out: &mut dyn Write| out.write_all(&[0; 1 << 20]).and(Err(io::Error::other("full")));
    assert_says(replace_file(&path, failing).unwrap_err(), "cannot write … out.json");
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"old".into(), 1)
    );
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [file, link, usual] = ["file", "link", "usual"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("file", &link).unwrap();
    fs::write(&usual, "").unwrap();
    replace_file(&link, |out| out.write_all(b"first")).unwrap();
    assert_eq!(mode(&file), mode(&usual));

    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    replace_file(&link, |out| out.write_all(b"second")).unwrap();
    assert_eq!(
        (link.is_symlink(), mode(&file), fs::read(&file).unwrap()),
        (true, 0o640, b"second".into())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_descriptor_is_written_through() {
    use std::os::fd::AsRawFd;

    let mut log = tempfile::NamedTempFile::new().unwrap();
    log.write_all(b"before ").unwrap();
    replace_file(format!("/dev/fd/{}", log.as_raw_fd()), |out| out.write_all(b"after")).unwrap();
    assert_eq!(fs::read(log.path()).unwrap(), b"before after");
}
