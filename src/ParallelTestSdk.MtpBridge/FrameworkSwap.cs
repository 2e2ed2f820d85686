using System.Runtime.CompilerServices;
using Microsoft.Testing.Platform.Builder;
using Microsoft.Testing.Platform.Capabilities.TestFramework;
using Microsoft.Testing.Platform.Extensions.TestHost;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.MtpBridge.Upstream;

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
    /// <param name="onFailure">Gets the reason, if MTP or the framework lacks a member that we use.</param>
    public static void Arrange(
        ITestApplicationBuilder builder,
        Wrap wrap,
        Action<string> onFailure,
        Action<IServiceProvider>? beforeSwap = null
    )
    {
        // Created now, since MTP would fail the run if the type could not be loaded in its callback.
        var lifetime = new Lifetime(onFailure);
        builder.TestHost.AddTestHostApplicationLifetime(services =>
        {
            try
            {
                beforeSwap?.Invoke(services);
                Swap(builder, wrap);
            }
            catch (Exception error) when (Mismatch.Is(error))
            {
                DiagnosticLog.Swallowed(error);
                lifetime.Failure = Mismatch.Describe(error, builder.GetType().Assembly);
            }

            return lifetime;
        });
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Swap(object builder, Wrap wrap)
    {
        var create = MtpMembers.Current.FactoryOf(builder);
        MtpMembers.Current.ReplaceFactory(builder, (capabilities, services) =>
            wrap(() => create(capabilities, services), capabilities, services)
        );
    }

    /// <summary>
    /// Reports a failure only as the run starts. That may end the process, and under <c>--report-trx</c> a parent would
    /// wait for minutes for a child that ended before it had connected.
    /// </summary>
    private sealed class Lifetime(Action<string> onFailure) : Extension, ITestHostApplicationLifetime
    {
        public string? Failure { get; set; }

        public Task BeforeRunAsync(CancellationToken cancellationToken)
        {
            if (Failure is not null)
            {
                onFailure(Failure);
            }

            return Task.CompletedTask;
        }

        public Task AfterRunAsync(int exitCode, CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
