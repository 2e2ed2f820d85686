using System.Globalization;
using Microsoft.Testing.Platform.Builder;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.MtpBridge.FrontEnd;
using ParallelTestSdk.MtpBridge.Workers;

namespace ParallelTestSdk.MtpBridge;

/// <summary>Gives a test application its part: a worker's host, the run's one host, or the front that <c>dotnet test</c> sees.</summary>
internal static class Entry
{
    /// <summary>A shared lock, held until the process ends.</summary>
    private static FileStream? attached;

    /// <summary>The hook calls this by name.</summary>
    /// <param name="runFolder">Null if no MSBuild target has prepared the run.</param>
    public static void Attach(ITestApplicationBuilder builder, string? runFolder)
    {
        if (runFolder is null)
        {
            builder.TestHost.AddDataConsumer(services => new UnpreparedNotice(services));
        }
        else if (Environment.GetEnvironmentVariable(Job.Variable) is { Length: > 0 } host)
        {
            AttachWorker(builder, host);
        }
        else
        {
            attached ??= new(
                Path.Combine(runFolder, "attached"),
                FileMode.OpenOrCreate,
                FileAccess.Read,
                FileShare.ReadWrite
            );
            FrameworkSwap.Arrange(
                builder,
                (create, _, services) => InFront(runFolder, create, services),
                why => StepAside(runFolder, why)
            );
        }
    }

    private static ITestFramework InFront(string runFolder, Func<ITestFramework> create, IServiceProvider services)
    {
        var direct = SingleHostWorker.TryStart(runFolder);
        var framework = create();
        RequestFile.Write(runFolder, framework, services);
        return direct
            ? new SingleHostFramework(framework, services, Variables.Take(PrivateVariables.Journal)!)
            : new FrontFramework(framework, services, runFolder);
    }

    private static void AttachWorker(ITestApplicationBuilder builder, string host)
    {
        Variables.HideTiering();

        // An extension may have MTP run the tests in a child of this process, which must find the job's variable still there.
        if (Variables.Take(PrivateVariables.Coordinator) is { } parent)
        {
            OrphanGuard.Hold(int.Parse(parent, CultureInfo.InvariantCulture));
        }

        if (Variables.Take(PrivateVariables.NUnitRequest) is { } request)
        {
            Environment.Exit(NUnitExplorer.Run(request));
        }

        FrameworkSwap.Arrange(
            builder,
            (create, capabilities, services) =>
                new WorkerFramework(create(), services, capabilities, Variables.Take(Job.Variable)!),
            why => throw new NotSupportedException($"The host {host} cannot take a batch: {why}")
        );
    }

    /// <summary>The task leaves the error for an option that a plain run must not ignore.</summary>
    private static void StepAside(string runFolder, string why)
    {
        var refusal = Path.Combine(runFolder, "refusal");
        var line = File.Exists(refusal)
            ? File.ReadAllText(refusal).Replace("{0}", why, StringComparison.Ordinal)
            : $"running plainly: {why}";
        File.AppendAllText(Path.Combine(runFolder, "console"), $"ParallelTestSdk: {line}\n");
        if (File.Exists(refusal))
        {
            Environment.Exit(1);
        }
    }
}
