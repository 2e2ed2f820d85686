using Microsoft.Testing.Platform.Builder;
using Microsoft.Testing.Platform.Capabilities.TestFramework;
using Microsoft.Testing.Platform.Extensions.TestHost;

namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// Puts a framework of ours around the one that the application registers. MTP has no public way to do so, so this
/// finds its private members. Its public ways would still have the front's framework discover
/// and set up, and tell of a test's start too late to blame it for a crash.
/// </summary>
internal static class FrameworkSwap
{
    public delegate ITestFramework Wrap(
        Func<ITestFramework> create,
        ITestFrameworkCapabilities capabilities,
        IServiceProvider services
    );

    /// <summary>
    /// xUnit registers itself after the hooks have run, so the swap waits until MTP builds its lifetime extensions,
    /// which it does only in the process that runs the tests.
    /// </summary>
    /// <param name="failed">Told why, if this version of MTP is built otherwise.</param>
    public static void Arrange(ITestApplicationBuilder builder, Wrap wrap, Action<string> failed) =>
        builder.TestHost.AddTestHostApplicationLifetime(services =>
        {
            try
            {
                _ = ListOf(services);
                Swap(builder.Get("_testHostBuilder")!, wrap);
            }
            catch (Exception error) when (Members.IsMismatch(error))
            {
                failed(
                    $"Microsoft.Testing.Platform {builder.GetType().Assembly.GetName().Version?.ToString(3)} is newer than this ParallelTestSdk knows; update ParallelTestSdk"
                );
            }

            return new Idle();
        });

    public static List<object> ListOf(IServiceProvider services) => (List<object>)services.Get("_services")!;

    private static void Swap(object hostBuilder, Wrap wrap)
    {
        var registered = hostBuilder.Get("TestFramework")!;
        var create =
            (Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework>)registered.Get("TestFrameworkFactory")!;
        Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework> wrapped = (capabilities, services) =>
            wrap(() => create(capabilities, services), capabilities, services);
        hostBuilder.Set(
            "TestFramework",
            Activator.CreateInstance(registered.GetType(), wrapped, registered.Get("TestFrameworkCapabilitiesFactory"))
        );
    }

    private sealed class Idle : Extension, ITestHostApplicationLifetime
    {
        public Task BeforeRunAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task AfterRunAsync(int exitCode, CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
