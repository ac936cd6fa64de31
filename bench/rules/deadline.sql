SELECT count(DISTINCT value) FROM (
    SELECT tag, value, time, min(time) FILTER (tag = 'close') OVER later AS closed
    FROM events WHERE tag IN ('open', 'close')
    WINDOW later AS (PARTITION BY value ORDER BY n DESC)
) WHERE tag = 'open' AND (closed IS NULL OR closed - time > 15)
