SELECT _file, _row, 'inflation', 'money_year and inflation go together', 'give both, or neither'
FROM published_blocks WHERE (money_year IS NULL) <> (inflation IS NULL);

SELECT _file, _row, 'name', published || ' stands for many names, so it can only be left out', 'empty the cell'
FROM published_names WHERE published = '*' AND name IS NOT NULL;

SELECT _file, min(_row), 'share', printf('the parts of %s add up to %g, above 1', published, sum(coalesce(share, 1))),
    'lower them: a figure would be counted twice'
FROM published_names WHERE name IS NOT NULL
GROUP BY _file, block, published HAVING count(*) > 1 AND sum(coalesce(share, 1)) > 1.001;
