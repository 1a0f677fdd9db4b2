SELECT files.prices, NULL, 'year',
    Text('no row for {years}', {'years': years_text(list(year))}),
    Text('add the missing years, or shorten the horizon')
FROM horizon ANTI JOIN prices USING (year) CROSS JOIN files GROUP BY files.prices;

SELECT files.concentrate_forecast, NULL, 'year',
    Text('{name} has no row for {years}', {'name': concentrator, 'years': years_text(list(DISTINCT year))}),
    Text('add the missing years, with 0 if it makes nothing')
FROM concentrators CROSS JOIN horizon ANTI JOIN concentrate_forecast USING (concentrator, year) CROSS JOIN files
GROUP BY files.concentrate_forecast, concentrator;

SELECT files.acid_forecast, NULL, 'year',
    Text('{name} has no row for {years}', {'name': node, 'years': years_text(list(DISTINCT year))}),
    Text('add the missing years, with 0 if it has no demand or supply')
FROM acid_nodes CROSS JOIN horizon ANTI JOIN acid_forecast USING (node, year) CROSS JOIN files
WHERE kind <> 'international' GROUP BY files.acid_forecast, node;
