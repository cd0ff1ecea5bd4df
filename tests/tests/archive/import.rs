//! `dpx info --csv` and `dpx set --from`.

use std::fs;

use dpxkit_tests::{Finished, Run};

use crate::frames::{Frame, Reel};

fn import(reel: &Reel, bytes: impl AsRef<[u8]>, arguments: &[&str]) -> Finished {
    fs::write(reel.beside("in.csv"), bytes).unwrap();
    reel.dpx("set", &["--from", "in.csv"]).args(arguments).finish()
}

#[test]
fn a_csv_means_the_same_however_it_was_saved() {
    let clean = "file,creator,source-date,film-rate,film-type\ns.0001.dpx,\"US, NARA\",1931-05-22,23.976,07\ns.0002.dpx,,,,\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let forms = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        utf16("FILE\tCreator\tSource Date\tFilm Rate\tFilm Type\r\nS.0001.DPX\tUS, NARA\t22 May 1931\t23.976\t7\r\n", u16::to_le_bytes),
        b"sep=;\nProject;Cin\xe9math\xe8que\n;;;\nFileName;CREATOR;source_date;film-rate;film-type;# notes;\n\nC:\\scans\\s.0001.dpx; US, NARA\xa0;22.05.1931;23,976;=\"07\";g\xe2t\xe9;\n;;\n".to_vec(),
        b"film-type, film-rate, source-date, creator, file\n7, 23.976, 5/22/1931, \"US, NARA\", s.0001.dpx".to_vec(),
    ];
    let expected = Frame::new()
        .put(160, b"US, NARA")
        .put(1532, b"1931:05:22")
        .number(1724, 23.976f32.to_bits())
        .put(1666, b"07");
    for form in forms {
        let reel = Reel::of([Frame::new(), Frame::new().put(160, b"kept")]);
        let finished = import(&reel, &form, &[]);
        assert_eq!(finished.code, Some(0), "{}", finished.stderr);
        assert_eq!(
            [reel.read(1), reel.read(2)],
            [expected.clone(), Frame::new().put(160, b"kept")]
        );
    }
}

#[test]
fn a_fault_names_its_row_and_changes_nothing() {
    let reel = Reel::of(vec![Frame::new(); 2]);
    let before = reel.contents();
    for (rest, cause) in [
        (
            "s.0002.dpx,x,01/02/1931",
            "row 5: source-date: \"01/02/1931\" could have the day or the month first",
        ),
        (
            "s.0002.dpx,x,11465",
            "row 5: source-date: \"11465\" looks like a spreadsheet's day number",
        ),
        ("s.0002.dpx,Cinémathèque,", "row 5: creator"),
        ("s.0002.dpx,US, NARA,1931,8", "row 5: \"8\" is in column 5"),
        ("s.0002.dpx,x,,9", "row 5: width: \"9\" is not the file's 8"),
        ("s.0002.dpx,\"x", "row 5: a quote is never closed"),
        ("s.0003.dpx,x", "row 5: s.0003.dpx is not among the files"),
        ("s.0001.dpx,y", "row 5: s.0001.dpx has other values in row 3"),
        (",x", "row 5: the row names no file"),
    ] {
        let finished = import(
            &reel,
            format!("Reel 1\nfile,creator,source-date,width\ns.0001.dpx,\"x\n\",,8\n\n{rest}\n"),
            &[],
        )
        .saying(cause);
        assert_eq!((finished.code, reel.contents()), (Some(1), before.clone()));
    }
    import(&reel, "file,craetor\ns.0001.dpx,x", &[])
        .saying("row 1: there is no field named \"craetor\"");
    import(&reel, "width,remarks\n8,x", &[]).saying("the column \"remarks\" names no field");
    import(&reel, "creator\nx\ny", &[]).saying("row 3: with more than one row");
    for (twice, cause) in [
        ("frame-rate,film-rate\n25,24", "repeats an earlier column"),
        (r#"{"PROJECT_NAME": "a", "project": "b"}"#, "repeats an earlier name"),
        (r#"{"CREATOR": "a", "CREATOR": "b"}"#, "given twice"),
    ] {
        assert_eq!(import(&reel, twice, &[]).saying(cause).code, Some(1));
    }
    assert_eq!(import(&reel, r#"{"CREATOR": "\":\\", "SLATE": ":"}"#, &[]).code, Some(0));
    import(&reel, b"PK\x03\x04", &[]).saying("save it as CSV");
    import(&reel, "source-date\n01/02/1931", &["--date-order", "dmy"]);
    assert_eq!(reel.read(2).text_at(1532, 24), "1931:02:01");
}

#[test]
fn exported_text_is_no_formula_and_comes_back_unchanged() {
    let texts = [
        "=1+1",
        "+a",
        "-a",
        "@a",
        "'=a",
        "''-a",
        "'Tis",
        " =a",
        "007",
        "1E5",
        "2016:12",
        "NULL",
        "a;=b",
        "say \"a\", b",
        "{name}",
        " a ",
    ];
    let history = b"O=print, G=35mm\r\nO=DPXv2\r\n";
    let frame = |text: &&str| {
        Frame::at(4096)
            .put(160, text.as_bytes())
            .put(1666, b"07")
            .number(1920, 0x0100_0000)
            .user_data("FADGI process history", history)
    };
    let (reel, blank) =
        (Reel::of(texts.iter().map(frame)), Reel::of(vec![Frame::new(); texts.len()]));
    let csv = reel.dpx("info", &["--csv"]).succeeds().text();
    for start in [",=", ",+", ",-", ",@", ", =", "\"=", ",007"] {
        assert!(!csv.contains(start), "{start} in {csv}");
    }
    assert_eq!(import(&reel, &csv, &[]).text(), "0 of 16 frames changed\n");
    for _ in 0..2 {
        assert_eq!(import(&blank, &csv, &[]).code, Some(0));
    }
    // Spaces around a cell do not count.
    for (number, text) in (1..).zip(texts).filter(|(_, text)| !text.ends_with(' ')) {
        assert_eq!(blank.read(number), frame(&text));
    }
    import(&blank, "creator,history\nNULL,NULL", &[]);
    assert_eq!((blank.read(1).text_at(160, 100), blank.read(1).number_at(32)), (String::new(), 0));
}

#[test]
fn embarcs_files_are_read() {
    let old = || Frame::at(4096).put(260, b"p\0junk").number(1628, 4).number(1632, 3);
    let reel = Reel::of([old()]);
    let csv = "FileName,FilePath,FileSize,Magic Number,Image Filename,Creator,Project Name,Reserved,Image Element 1 - Bit Depth,\
               Image Element 2 - Description of Image Element,Pixel Aspect Ratio,Reserved,Film mfg. ID code,Held Count,SMPTE Timecode,User Identification,User Defined Data\n\
               s.0001.dpx,/x/s.0001.dpx,4224,SDPX,n.dpx,\"US, LOC\",pjunk,,,,\"[4,4]\",,02,NULL,16777216,FADGI process history,O=print[0x0d][0x0a]O=DPXv2\n";
    assert_eq!(import(&reel, csv, &[]).saying("embARC").code, Some(0));
    let expected = old().put(36, b"n.dpx").put(160, b"US, LOC").put(1664, b"02");
    assert_eq!(
        reel.read(1),
        expected.user_data("FADGI process history", b"O=print\r\nO=DPXv2\r\n")
    );

    reel.write(1, &old());
    let json = r#"{"COPYRIGHT_STATEMENT": "{free}", "SLATE_IDENTIFICATION": "s", "HELD_COUNT": "2", "DESCRIPTION_OF_IMAGE_ELEMENT_1": "d",
                   "USER_DEFINED_DATA": "O=print", "USER_IDENTIFICATION": "FADGI Process History"}"#;
    assert_eq!(import(&reel, json, &[]).code, Some(0));
    let expected = old().put(460, b"{free}").put(1764, b"s").number(1720, 2).put(820, b"d");
    assert_eq!(reel.read(1), expected.user_data("FADGI process history", b"O=print\r\n"));
    import(&reel, r#"{"PIXELS_PER_LINE": "9"}"#, &[]).saying("cannot be set");
}
