using Microsoft.Testing.Platform.Builder;
using Microsoft.Testing.Platform.Capabilities.TestFramework;
using Microsoft.Testing.Platform.Extensions.TestHost;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// Puts a framework of ours around the one that the application registers. MTP has no public way to do so, so this
/// uses its private members. With MTP's public extension points, the front's framework would still discover and set
/// up, and we would learn of a test's start too late to blame it for a crash.
/// </summary>
internal static class FrameworkSwap
{
    /// <param name="create">Creates the user's framework.</param>
    public delegate ITestFramework Wrap(
        Func<ITestFramework> create,
        ITestFrameworkCapabilities capabilities,
        IServiceProvider services
    );

    /// <summary>
    /// xUnit registers itself after the hooks have run, so the swap waits until MTP builds its lifetime extensions,
    /// which it does only in the process that runs the tests.
    /// </summary>
    /// <param name="onFailure">Gets the reason, if this version of MTP lacks the members that we know.</param>
    public static void Arrange(
        ITestApplicationBuilder builder,
        Wrap wrap,
        Action<string> onFailure,
        Action<IServiceProvider>? beforeSwap = null
    )
    {
        builder.TestHost.AddTestHostApplicationLifetime(services =>
        {
            beforeSwap?.Invoke(services);
            try
            {
                // The list is needed only later, but now there is still time to step aside if it is missing.
                _ = ServiceList(services);
                Swap(builder.Get("_testHostBuilder")!, wrap);
            }
            catch (Exception error) when (MembersByName.IsMismatch(error))
            {
                DiagnosticLog.Swallowed(error);
                var version = builder.GetType().Assembly.GetName().Version?.ToString(3);
                onFailure(
                    $"Microsoft.Testing.Platform {version} is newer than this ParallelTestSdk knows; "
                        + "update ParallelTestSdk"
                );
            }

            return new Idle();
        });
    }

    /// <summary>The private list behind MTP's service provider.</summary>
    public static List<object> ServiceList(IServiceProvider services) => (List<object>)services.Get("_services")!;

    private static void Swap(object hostBuilder, Wrap wrap)
    {
        var registration = hostBuilder.Get("TestFramework")!;
        var factory = registration.Get("TestFrameworkFactory")!;
        var create = (Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework>)factory;
        Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework> createWrapped = (capabilities, services) =>
            wrap(() => create(capabilities, services), capabilities, services);

        var createCapabilities = registration.Get("TestFrameworkCapabilitiesFactory");
        var replacement = Activator.CreateInstance(registration.GetType(), createWrapped, createCapabilities);
        hostBuilder.Set("TestFramework", replacement);
    }

    /// <summary>A lifetime extension that does nothing. Only the moment at which MTP creates it matters.</summary>
    private sealed class Idle : Extension, ITestHostApplicationLifetime
    {
        public Task BeforeRunAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task AfterRunAsync(int exitCode, CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
