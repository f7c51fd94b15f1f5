export function verify(aws) {
  const [{ ApiId }] = aws('apigatewayv2 get-apis').Items;
  const [{ FunctionName, Runtime }] = aws('lambda list-functions').Functions;
  const routed = aws('apigatewayv2 get-routes --api-id', ApiId).Items.some(
    ({ RouteKey, Target }) => RouteKey === 'GET /health' && Target,
  );
  return (
    routed &&
    Runtime.startsWith('nodejs') &&
    aws('lambda get-policy --function-name', FunctionName).Policy.includes('apigateway.amazonaws.com')
  );
}
