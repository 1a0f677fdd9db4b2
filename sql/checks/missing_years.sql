SELECT files.prices, NULL, 'year',
    Text('no row for {years}', 'no hay fila para {years}', {'years': years_text(list(year))}),
    Text('add the missing years, or shorten the horizon', 'agregue los años que faltan, o acorte el horizonte')
FROM horizon ANTI JOIN prices USING (year) CROSS JOIN files GROUP BY files.prices;

SELECT files.concentrate_forecast, NULL, 'year',
    Text('{name} has no row for {years}',
        '{name} no tiene fila para {years}', {'name': concentrator, 'years': years_text(list(DISTINCT year))}),
    Text('add the missing years, with 0 if it makes nothing', 'agregue los años que faltan, con 0 si no produce')
FROM concentrators CROSS JOIN horizon ANTI JOIN concentrate_forecast USING (concentrator, year) CROSS JOIN files
GROUP BY files.concentrate_forecast, concentrator;

SELECT files.acid_forecast, NULL, 'year',
    Text('{name} has no row for {years}',
        '{name} no tiene fila para {years}', {'name': node, 'years': years_text(list(DISTINCT year))}),
    Text('add the missing years, with 0 if it has no demand or supply',
        'agregue los años que faltan, con 0 si no tiene demanda ni oferta')
FROM acid_nodes CROSS JOIN horizon ANTI JOIN acid_forecast USING (node, year) CROSS JOIN files
WHERE kind <> 'international' GROUP BY files.acid_forecast, node;
