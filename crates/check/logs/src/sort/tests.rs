use super::*;
use crate::testing::{batches, tags};

type Event = (Time, u64, [String; 3]);

fn events(batch: &Batch) -> impl Iterator<Item = Event> {
    (0..batch.len()).map(|at| {
        let note = batch.column(0)[at].text(&batch.store);
        let texts = [batch.tag_text(at), batch.value_text(at), note];
        (batch.times()[at], batch.place(at).line(), texts)
    })
}

#[test]
fn any_memory_gives_the_order_of_a_stable_sort() {
    let request = Request {
        fields: vec!["note".to_owned()],
        needs_time: true,
        ..Request::new(tags(&["a", "_"]))
    };
    let mut rng = fastrand::Rng::with_seed(0);
    let mut log = "time,tag,value,note\n".to_owned();
    for _ in 0..3000 {
        let note = "n".repeat([0, 3, 254, 255, 300][rng.usize(..5)]);
        let time = rng.i64(-20..20) * 4_000_000_000;
        log += &format!("{time},{},{},{note}\n", rng.lowercase(), rng.u8(..));
    }
    for memory in [None, Some(8000), Some(800_000)] {
        let (mut sorter, mut expected) = (Sorter::new(&request, memory), Vec::new());
        batches(&log, &request, 5000, |batch| {
            sorter.add(batch).unwrap();
            expected.extend(events(batch));
        });
        sorter.finish().unwrap();
        assert_eq!(sorter.runs.len() > 1, memory.is_some());
        expected.sort_by_key(|event| event.0);
        let mut sorted = Vec::new();
        let flow = sorter.read(|batch| {
            sorted.extend(events(batch));
            ControlFlow::<()>::Continue(())
        });
        assert!(
            flow.unwrap().is_continue() && sorted == expected,
            "{memory:?}"
        );
    }
}
