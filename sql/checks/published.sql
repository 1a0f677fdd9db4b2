SELECT _file, _row, 'inflation',
    Text('money_year and inflation go together'),
    Text('give both, or neither')
FROM published_blocks WHERE (money_year IS NULL) <> (inflation IS NULL);

SELECT _file, _row, 'name',
    Text('{name} stands for many names, so it can only be left out', {'name': published}),
    Text('empty the cell')
FROM published_names WHERE published = '*' AND name IS NOT NULL;

SELECT _file, min(_row), 'share',
    Text('the parts of {name} add up to {total:=g}, above 1', {'name': published, 'total': sum(coalesce(share, 1))}),
    Text('lower them: a figure would be counted twice')
FROM published_names WHERE name IS NOT NULL
GROUP BY _file, block, published HAVING count(*) > 1 AND sum(coalesce(share, 1)) > 1.001;
