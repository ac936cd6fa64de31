SELECT count(DISTINCT who) FROM (
    SELECT who, time - lag(time, 3) OVER (PARTITION BY who ORDER BY n) AS span
    FROM events WHERE tag = 'fail'
) WHERE span <= 3
