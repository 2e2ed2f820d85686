using System.Globalization;
using Microsoft.Testing.Platform.Builder;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.MtpBridge.FrontEnd;
using ParallelTestSdk.MtpBridge.Workers;

namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// Gives a test application its role: a worker's host, the run's single host, or the front, which is the process that
/// <c>dotnet test</c> sees.
/// </summary>
internal static class Entry
{
    /// <summary>A shared lock, held until the process ends.</summary>
    private static FileStream? attachedLock;

    /// <summary>The hook calls this by name.</summary>
    /// <param name="runFolder">Null if no MSBuild target has prepared the run.</param>
    public static void Attach(ITestApplicationBuilder builder, string? runFolder)
    {
        if (runFolder is null)
        {
            builder.TestHost.AddDataConsumer(services => new UnpreparedNotice(services));
        }
        else if (Environment.GetEnvironmentVariable(PrivateVariables.MtpHostFiles) is { Length: > 0 } hostFiles)
        {
            AttachWorker(builder, hostFiles);
        }
        else
        {
            AttachFront(builder, new RunFolder(runFolder));
        }
    }

    private static void AttachFront(ITestApplicationBuilder builder, RunFolder folder)
    {
        attachedLock ??= new FileStream(folder.Attached, FileMode.OpenOrCreate, FileAccess.Read, FileShare.ReadWrite);
        FrameworkSwap.Arrange(
            builder,
            wrap: (create, _, services) => CreateFrontFramework(folder, create, services),
            onFailure: why => StepAside(folder, why),
            beforeSwap: FrontLog.OpenIfAsked
        );
    }

    private static ITestFramework CreateFrontFramework(
        RunFolder folder,
        Func<ITestFramework> create,
        IServiceProvider services
    )
    {
        var isSingleHost = SingleHostWorker.TryStart(folder.Root);
        var framework = create();
        RequestFile.Write(folder, framework, services);
        if (isSingleHost)
        {
            DiagnosticLog.Write("this application is the run's single host");
            return new SingleHostFramework(framework, services, Variables.Take(PrivateVariables.Journal)!);
        }

        return new FrontFramework(framework, services, folder);
    }

    private static void AttachWorker(ITestApplicationBuilder builder, string hostFiles)
    {
        // An extension may have MTP run the tests in a child of this process. That child needs the variables for the
        // log and the host's files, so those two are removed only where the user's code is about to run.
        if (Environment.GetEnvironmentVariable(PrivateVariables.DiagnosticLog) is { Length: > 0 } logPath)
        {
            DiagnosticLog.Open(logPath);
        }

        Variables.HideTiering();
        if (Variables.Take(PrivateVariables.Coordinator) is { } coordinator)
        {
            OrphanGuard.Start(int.Parse(coordinator, CultureInfo.InvariantCulture));
        }

        if (Variables.Take(PrivateVariables.NUnitRequest) is { } request)
        {
            Variables.Take(PrivateVariables.DiagnosticLog);
            Environment.Exit(NUnitExplorer.Run(request));
        }

        FrameworkSwap.Arrange(
            builder,
            wrap: (create, capabilities, services) =>
            {
                Variables.Take(PrivateVariables.DiagnosticLog);
                var framework = create();
                var files = new MtpHostFiles(Variables.Take(PrivateVariables.MtpHostFiles)!);
                return new WorkerFramework(framework, services, capabilities, files);
            },
            onFailure: why => throw new NotSupportedException($"The host {hostFiles} cannot take a batch: {why}")
        );
    }

    /// <summary>Lets the tests run plainly, unless the user has set an option that a plain run would ignore.</summary>
    private static void StepAside(RunFolder folder, string why)
    {
        if (File.Exists(folder.Refusal))
        {
            var error = File.ReadAllText(folder.Refusal).Replace("{0}", why, StringComparison.Ordinal);
            File.AppendAllText(folder.Console, $"ParallelTestSdk: {error}\n");
            Environment.Exit(1);
        }

        File.AppendAllText(folder.Console, $"ParallelTestSdk: running plainly: {why}\n");
    }
}
