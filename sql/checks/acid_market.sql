SELECT files.acid_nodes, NULL, 'kind',
    Text('there is no international node'),
    Text('add one, with an empty region')
FROM files WHERE NOT EXISTS (FROM acid_nodes WHERE kind = 'international');

SELECT _file, _row, 'kind',
    Text('{node} is a second international node', {'node': node}),
    Text('keep exactly one')
FROM acid_nodes WHERE kind = 'international' QUALIFY row_number() OVER (ORDER BY _row) > 1;

SELECT _file, _row, 'region',
    Text('the international node has a region'),
    Text('empty the cell')
FROM acid_nodes WHERE kind = 'international' AND region IS NOT NULL;

SELECT _file, _row, 'region',
    Text('{node} has no region', {'node': node}),
    Text('fill it in')
FROM acid_nodes WHERE kind <> 'international' AND region IS NULL;

SELECT _file, _row, 'smelter',
    Text('{smelter} has no acid node of the kind smelter', {'smelter': smelter}),
    Text('add one of the same name to acid_nodes')
FROM smelters s ANTI JOIN acid_nodes n ON n.node = s.smelter AND n.kind = 'smelter';

SELECT _file, _row, 'kind',
    Text('{node} is not in the table smelters', {'node': node}),
    Text('correct its name, or make it a producer if it is not planned')
FROM acid_nodes n ANTI JOIN smelters s ON n.node = s.smelter WHERE kind = 'smelter';

SELECT s._file, s._row, 'region',
    Text('{smelter} is in {region}, but its acid node is in {node_region}',
        {'smelter': smelter, 'region': s.region, 'node_region': n.region}),
    Text('give both the same region')
FROM smelters s JOIN acid_nodes n ON n.node = s.smelter WHERE s.region <> n.region;

SELECT f._file, f._row, 'node',
    Text('the international node has a forecast, but it only balances the country'),
    Text('remove the row')
FROM acid_forecast f JOIN acid_nodes USING (node) WHERE kind = 'international' AND (demand_t > 0 OR supply_t > 0);

SELECT _file, _row, 'state_demand_t',
    Text('the state''s {state_demand:=.15g} t are more than the whole demand, {demand:=.15g}',
        {'state_demand': state_demand_t, 'demand': demand_t}),
    Text('correct one of them: state_demand_t is a part of demand_t, so a change to one may need a change to the other')
FROM acid_forecast WHERE state_demand_t > demand_t * (1 + 1e-9);

SELECT _file, _row, 'destination',
    Text('the lane leads from {node} to itself', {'node': origin}),
    Text('remove it: a node serves its own demand at no cost')
FROM acid_freight WHERE origin = destination AND cost_usd_t <> 0;

-- Acid goes directly from a node with a surplus to one with a deficit. So a lane counts only if the node at its other
-- end can supply the acid (in this query) or take it (in the next).
SELECT _file, _row, 'node',
    Text('{node} needs acid in {years}, but no lane can bring it any',
        {'node': node, 'years': years_text(list(year))}),
    Text('add a lane to it in acid_freight, from a node with acid to spare or from the international node')
FROM node_years n
WHERE surplus_t < 0 AND NOT EXISTS (
    FROM acid_freight l JOIN acid_nodes o ON o.node = l.origin
    LEFT JOIN node_years y ON y.node = o.node
    WHERE l.destination = n.node AND l.origin <> n.node
        AND (o.kind IN ('international', 'smelter') OR coalesce(y.year = n.year AND y.surplus_t > 0, true))
)
GROUP BY _file, _row, node;

SELECT _file, _row, 'node',
    Text('{node} can have acid to spare in {years}, but no lane can take it away',
        {'node': node, 'years': years_text(list(year))}),
    Text('add a lane from it in acid_freight, to a node that needs acid or to the international node')
FROM node_years n
WHERE (surplus_t > 0 OR (surplus_t = 0 AND kind = 'smelter')) AND NOT EXISTS (
    FROM acid_freight l JOIN acid_nodes d ON d.node = l.destination
    LEFT JOIN node_years y ON y.node = d.node
    WHERE l.origin = n.node AND l.destination <> n.node
        AND (d.kind = 'international' OR coalesce(y.year = n.year AND y.surplus_t < 0, true))
)
GROUP BY _file, _row, node;

SELECT _file, _row, 'acid_export_usd_t',
    Text('acid is exported at {export_price:=g}, above its import price of {import_price:=g}',
        {'export_price': acid_export_usd_t, 'import_price': acid_import_usd_t}),
    Text('correct one of them; they may have changed places')
FROM prices JOIN horizon USING (year) WHERE acid_export_usd_t > acid_import_usd_t;
