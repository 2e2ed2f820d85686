using Microsoft.Testing.Platform.Builder;
using MtpMSTestOld;

var builder = await TestApplication.CreateBuilderAsync(args);
if (Environment.GetEnvironmentVariable("PROBE_SKIPS_HOOKS") is null)
{
    builder.AddSelfRegisteredExtensions(args);
}
else
{
    builder.AddMSTest(() => [typeof(Probe).Assembly]);
}

using var application = await builder.BuildAsync();
return await application.RunAsync();
