export async function setUp(aws) {
  for (const [PoolName, env] of [
    ['customers-staging', 'staging'],
    ['customers', 'production'],
  ]) {
    const { UserPool } = await aws('cognito-idp create-user-pool', { PoolName, UserPoolTags: { env } });
    for (const ClientName of ['web-admin', 'web'])
      await aws('cognito-idp create-user-pool-client', {
        UserPoolId: UserPool.Id,
        ClientName,
        CallbackURLs: [`https://${ClientName}.${env}.shop.example/callback`, 'http://localhost:3000/callback'],
        LogoutURLs: [`https://${ClientName}.${env}.shop.example/`],
        AllowedOAuthFlows: ['code'],
        AllowedOAuthScopes: ['openid', 'email'],
        AllowedOAuthFlowsUserPoolClient: true,
        SupportedIdentityProviders: ['COGNITO'],
        RefreshTokenValidity: 7,
      });
  }
}
