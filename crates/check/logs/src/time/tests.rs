use chrono::DateTime;

use super::*;

/// 2026-01-25T13:05:09Z.
const MOMENT: Time = 1_769_346_309 * SECOND;

/// The only reading of `text`.
fn read(text: &str, spelling: &Spelling, times: &mut Times) -> Option<Time> {
    times.truncate(0);
    times.push(spelling, text.as_bytes(), b"").then_some(())?;
    let readings = times
        .exact
        .iter()
        .chain(times.day_first.iter().map(|it| &it.1));
    let possible: Vec<Time> = readings.copied().filter(|&it| it != UNKNOWN).collect();
    (possible.len() == 1).then(|| possible[0])
}

fn usual(text: &str) -> Option<Time> {
    read(
        text,
        &Spelling::new(None, None).unwrap(),
        &mut Times::default(),
    )
}

#[test]
fn the_usual_spellings_give_the_same_time() {
    let spellings = [
        "2026-01-25T13:05:09Z",
        "2026-01-25 13:05:09",
        "2026-01-25t14:05:09.000+01:00",
        "2026-01-25 07:35:09,0 -0530",
        "2026-01-25 14:05:09+01",
        "2026-01-25T14:05:09+01:00[Europe/Paris]",
        "2026-01-25 13:05:09 +0000 UTC",
        "2026/01/25 05:05:09 PST",
        "20260125T130509Z",
        "[25/Jan/2026:06:05:09 -0700]",
        "Sun, 25 Jan 2026 13:05:09 GMT",
        "Sun Jan 25 13:05:09 2026",
        "Sun Jan 25 2026 14:05:09 GMT+0100 (Central European Standard Time)",
        "January 25, 2026 1:05:09 PM",
        "1/25/2026 1:05:09 pm",
        "25/01/26 13:05:09",
        "25.01.2026 13:05:09",
        "25-Jan-26 13:05:09",
        "1769346309",
        "1769346309000",
        "1769346309000000.0",
        "1769346309000000000",
        "1.769346309E9",
    ];
    for text in spellings {
        assert_eq!(usual(text), Some(MOMENT), "{text}");
    }
}

#[test]
fn parts_of_a_time_are_exact() {
    assert_eq!(usual("06:55:46.000000001"), Some(24_946 * SECOND + 1));
    assert_eq!(usual("12:30 AM"), Some(1800 * SECOND));
    assert_eq!(usual("1970-01-03"), Some(2 * DAY));
    assert_eq!(usual("-0.25"), Some(-SECOND / 4));
    assert_eq!(usual("99999999999"), Some(99_999_999_999 * SECOND));
    assert_eq!(usual("Dec 10 06:55:46"), usual("2000-12-10 06:55:46"));
}

#[test]
fn what_is_unclear_or_impossible_has_no_reading() {
    let texts = [
        "",
        "Z",
        "soon",
        "01/02/2026",
        "01.02.2026 08:00",
        "26-01-25",
        "2026-02-30",
        "25:00",
        "13:00 PM",
        "08:61",
        "2026-01-25 08:00 CST",
        "1,234,567",
        "1e999",
    ];
    for text in texts {
        assert_eq!(usual(text), None, "{text}");
    }
}

#[test]
fn a_format_or_a_unit_settles_the_reading() {
    let cases = [
        ("%d/%m/%Y", "01/02/1970", 31 * DAY),
        ("%y%m%d %H%M%S", "260125 130509", MOMENT),
        (
            "%Y-%m-%d %H:%M:%S,%f",
            "2026-01-25 13:05:09,500",
            MOMENT + SECOND / 2,
        ),
        (
            "%Y-%m-%dT%H:%M:%S.%f%z",
            "2026-01-25T14:05:09.5+0100",
            MOMENT + SECOND / 2,
        ),
        ("%Hh", "02h", 7200 * SECOND),
    ];
    for (format, text, expected) in cases {
        let spelling = Spelling::new(Some(format), None).unwrap();
        assert_eq!(
            read(text, &spelling, &mut Times::default()),
            Some(expected),
            "{text}"
        );
    }
    let days = Spelling::new(None, Some(Unit::Days)).unwrap();
    assert_eq!(
        read("1.5", &days, &mut Times::default()),
        Some(DAY + DAY / 2)
    );
    assert!(Spelling::new(Some("%Q"), None).is_err());
}

#[test]
fn a_remembered_day_reads_as_the_calendar_wrote_it() {
    let formats = [
        "%Y-%m-%dT%H:%M:%S%.3fZ",
        "%d/%b/%Y:%H:%M:%S%.3f +0000",
        "%b %-d %Y %-I:%M:%S%.3f %p",
    ];
    let (spelling, mut times) = (Spelling::new(None, None).unwrap(), Times::default());
    let mut rng = fastrand::Rng::with_seed(1);
    for format in formats {
        let mut milliseconds = -86_400_000;
        for _ in 0..2000 {
            let longest = 1 << rng.u32(10..32);
            milliseconds += rng.i64(0..longest);
            let text = DateTime::from_timestamp_millis(milliseconds)
                .unwrap()
                .format(format)
                .to_string();
            let expected = Time::from(milliseconds) * 1_000_000;
            assert_eq!(read(&text, &spelling, &mut times), Some(expected), "{text}");
        }
    }
}
