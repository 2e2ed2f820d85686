using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The coordinator's process under Microsoft.Testing.Platform (MTP), where the bridge starts it.</summary>
internal static class MtpProgram
{
    /// <param name="commandLine">That of the test application: its program, its assembly and its arguments.</param>
    public static void Run(RunFolder folder, RunConfig config, string[] commandLine, OwnFaults faults)
    {
        // Our standard output carries the results, and a user's retry handler must not print into them.
        var front = new FrontRelay(new BufferedStream(Console.OpenStandardOutput(), 1 << 16));
        Console.SetOut(Console.Error);
        using (var console = new RunConsole(folder, fallback: Console.Error))
        {
            front.Print = console.WriteLine;
            faults.Guard("the run", () => Coordinate(folder, config, commandLine, front, faults));
            faults.ReportTo(front.On);
        }

        front.Complete();

        // `dotnet test` removes the folders as it exits, unless it was killed.
        if (!Cancellation.IsAlive(config.ParentProcessIds[0]))
        {
            PrivateFolder.Remove(folder.Root);
            SessionFolder.RemoveIfUnused(config.SessionFolder);
        }
    }

    private static void Coordinate(
        RunFolder folder,
        RunConfig config,
        string[] commandLine,
        FrontRelay front,
        OwnFaults faults
    )
    {
        var request = MtpRequest.Read(folder.Request);
        var arguments = new MtpArguments(commandLine[2..]);
        config.Filter = request.Filter;
        if (MtpDiagnostics.FolderOf(request) is { } logFolder)
        {
            RunDiagnostics.Open(DiagnosticFiles.InFolder(logFolder), config);
        }

        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        if (MtpStepAside.Why(request, arguments) is { } why)
        {
            RunInputs.CheckPlainRun(options, why);
            front.StepAside(why);
            return;
        }

        using var cancellation = new Cancellation(config, folder);
        using var pipe = new HostPipe(folder.Root);
        var command = new MtpCommand(commandLine[0], commandLine[1], arguments.WithoutStopping(request), pipe.Name);
        using var platform = new MtpPlatform(config, options, folder, request, command, front);
        front.WorkerOffset = options.WorkerOffset;
        front.Stop = StopSetting.Find(config, platform.Setting);
        var reports = new RunReports(config, options, folder, platform.Setting, front.Print);
        using var impact = options.Impact is null
            ? null
            : new ImpactRun(config, options, platform, command.Folder, () => platform.MeasuresCoverage);
        using var coordinator = new Coordinator(config, options, folder, platform, reports.Listeners, faults, impact);
        coordinator.Run(cancellation.Token);
    }
}
