export function verify(aws) {
  const [{ filterPattern, metricTransformations }] = aws(
    'logs describe-metric-filters --log-group-name /app/web',
  ).metricFilters;
  const [alarm] = aws('cloudwatch describe-alarms').MetricAlarms;
  return (
    filterPattern.includes('ERROR') &&
    alarm.MetricName === metricTransformations[0].metricName &&
    alarm.Period === 300 &&
    alarm.AlarmActions.length > 0
  );
}
