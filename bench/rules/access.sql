SELECT count(DISTINCT (who, value)) FROM (
    SELECT tag, value, who,
        max(n) FILTER (tag = 'login') OVER by_user AS login,
        max(n) FILTER (tag = 'logout') OVER by_user AS logout,
        max(n) FILTER (tag = 'open') OVER by_file AS opened,
        max(n) FILTER (tag = 'close') OVER by_file AS closed
    FROM events WHERE tag != 'fail'
    WINDOW by_user AS (PARTITION BY who ORDER BY n), by_file AS (PARTITION BY value ORDER BY n)
) WHERE tag = 'read'
    AND NOT (coalesce(login, 0) > coalesce(logout, 0) AND coalesce(opened, 0) > coalesce(closed, 0))
