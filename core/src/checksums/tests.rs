use std::path::PathBuf;

use super::*;

/// RFC 1321's MD5 of "abc".
const ABC: &str = "900150983cd24fb0d6963f7d28e17f72";
const EMPTY: &str = "d41d8cd98f00b204e9800998ecf8427e";

/// One entry for `a b (1).dpx`, as each tool writes it, with `@` for the digest.
const SPELLINGS: [&str; 13] = [
    "@  a b (1).dpx\n",
    "; made by a tool\r\n\r\n@ *a b (1).dpx\r\n",
    "@ a b (1).dpx",
    "MD5 (a b (1).dpx) = @\n",
    "MD5(a b (1).dpx)= @\r",
    "MD5 hash of a b (1).dpx:\r\n@\r\nCertUtil: -hashfile command completed successfully.\r\n",
    "\r\nAlgorithm  Hash  Path\r\n---------  ----  ----\r\nMD5        @  a b (1).dpx   \r\n",
    "Algorithm : MD5\r\nHash      : @\r\nPath      : a b (1).dpx\r\n",
    "#TYPE x\r\n\"Algorithm\",\"Hash\",\"Path\"\r\n\"MD5\",\"@\",\"a b (1).dpx\"\r\n",
    "%%%% size,md5,filename\n3,@,a b (1).dpx\n",
    "a b (1).dpx;@;checked by J. Doe\n",
    "a b (1).dpx @\n",
    "\u{feff}@\ta b (1).dpx\n\u{1a}",
];

#[test]
fn the_algorithms_give_the_published_digests() {
    for (name, start) in [
        ("md5", ABC),
        ("SHA-1", "a9993e364706816a"),
        ("sha224", "23097d223405d822"),
        ("SHA2-256", "ba7816bf8f01cfea"),
        ("sha384", "cb00753f45a35e8b"),
        ("sha512", "ddaf35a193617aba"),
    ] {
        let algorithm: Algorithm = name.parse().unwrap();
        let digest = algorithm.digest(b"abc");
        assert!(digest.starts_with(start), "{name}");
        assert_eq!(Algorithm::of_digest(digest.as_bytes()), Some(algorithm));
    }
}

#[test]
fn every_spelling_is_read_and_updated_in_place() {
    let encodings: [fn(String) -> Vec<u8>; 3] = [
        String::into_bytes,
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let cases: [fn(&str) -> String; 2] = [str::to_lowercase, str::to_uppercase];
    for spelling in SPELLINGS {
        for (encode, case) in encodings.iter().flat_map(|it| cases.map(|case| (it, case))) {
            let with = |digest| encode(spelling.replace('@', &case(digest)));
            let file = ChecksumFile::parse("sums.md5", with(ABC)).unwrap();
            let [entry] = file.entries() else { panic!("{spelling:?}") };
            assert_eq!((&*entry.name(), &*entry.digest), ("a b (1).dpx", ABC), "{spelling:?}");
            assert_eq!(file.ignored_lines(), [0; 0], "{spelling:?}");
            assert_eq!(file.with_digests([(0, EMPTY)]).unwrap(), with(EMPTY));
        }
    }
}

#[test]
fn older_certutil_has_spaces_between_the_bytes() {
    let with = |digest: &str| {
        let pairs: Vec<&str> = (0..16).map(|at| &digest[2 * at..2 * at + 2]).collect();
        format!("MD5 hash of file a.dpx:\r\n{}\r\n", pairs.join(" "))
    };
    let file = ChecksumFile::parse("a.txt", with(ABC)).unwrap();
    assert_eq!((&*file.entries()[0].name(), &*file.entries()[0].digest), ("a.dpx", ABC));
    assert_eq!(file.with_digests([(0, EMPTY)]).unwrap(), with(EMPTY).as_bytes());
    assert!(file.with_digests([(0, "00")]).is_err() && file.with_digests([(1, ABC)]).is_err());
}

#[test]
fn a_damaged_checksum_is_an_error_that_names_its_line() {
    for line in [
        format!("{}  b.dpx", &ABC[1..]),
        format!("SHA256 (b.dpx) = {ABC}"),
        format!("SHA3-256 (b.dpx) = {ABC}{ABC}"),
        format!("MD5  {ABC}  D:\\scans\\a long..."),
    ] {
        let error = ChecksumFile::parse("s.md5", format!("{ABC}  a.dpx\n{line}\n")).unwrap_err();
        assert!(error.to_string().starts_with("s.md5: line 2: "), "{line}: {error}");
    }
    let titled = ChecksumFile::parse("s.md5", format!("Reel 1\n{ABC}  a.dpx\n")).unwrap();
    assert_eq!((titled.entries().len(), titled.ignored_lines()), (1, &[1][..]));
}

#[cfg(unix)]
#[test]
fn what_is_written_is_read_back() {
    let name = "r 1/50%25 a\\b\n.dpx";
    for form in [Form::Gnu, Form::Bsd, Form::BagIt] {
        let path = if form == Form::BagIt { "manifest-md5.txt" } else { "sums.md5" };
        let file = ChecksumFile::parse(path, form.line(Algorithm::Md5, ABC, name)).unwrap();
        assert_eq!(file.entries()[0].name(), name, "{form:?}");
    }
    assert_eq!(Form::Windows.line(Algorithm::Md5, "00", "r/a.dpx"), b"00 *r\\a.dpx\r\n");
}

#[test]
fn the_files_that_cover_a_frame_are_found_wherever_their_names_start() {
    let root = tempfile::tempdir().unwrap();
    let at = |name: &str| crate::storage::real_path(root.path()).unwrap().join(name);
    let write = |name: &str, bytes: &[u8]| {
        std::fs::create_dir_all(at(name).parent().unwrap()).unwrap();
        std::fs::write(at(name), bytes).unwrap();
    };
    let frame = "bag/data/r1/Caf\u{e9}.1.dpx";
    write(frame, b"abc");
    write("bag/data/r2/Caf\u{e9}.1.dpx", b"");
    let listing: [(&str, &[u8]); 8] = [
        ("bag/data/checksums/all.md5", "./r1/Café.1.dpx".as_bytes()),
        ("bag/data/r1/Café.1.dpx.md5", b""),
        ("bag/data/r1/Café.1.md5", "/lab/out/Café.1.dpx".as_bytes()),
        ("bag/data/r1/from-above.md5", "r1/Café.1.dpx".as_bytes()),
        ("bag/data/r1/plain.md5", "Café.1.dpx".as_bytes()),
        ("bag/data/r1.md5", "Cafe\u{301}.1.dpx".as_bytes()),
        ("bag/data/windows.md5", b"D:\\JOBS\\R1\\caf\xe9.1.DPX"),
        ("bag/manifest-md5.txt", "data/r1/Café.1.dpx".as_bytes()),
    ];
    for (path, name) in listing {
        write(path, &[ABC.as_bytes(), b"  ", name].concat());
    }
    write("bag/data/r2.md5", format!("{EMPTY}  Café.1.dpx").as_bytes());
    write("bag/data/other.md5", format!("{EMPTY}  r2/Café.1.dpx").as_bytes());

    let found: Vec<Covering> = covering(&[at("absent"), at(frame)]).map(Result::unwrap).collect();
    let paths: Vec<PathBuf> = found.iter().map(|it| it.file.path().to_owned()).collect();
    assert_eq!(paths, listing.map(|(path, _)| at(path)));
    assert!(found.iter().all(|it| it.entries == [(0, 1)]));
}
