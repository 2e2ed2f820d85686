using Microsoft.Extensions.Logging;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Runner.Mtp;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest;

if (args is [RunFolder.DetachOption, .. var detached])
{
    return DetachedLauncher.Launch(detached);
}

// The startup hook runs this in place of VSTest's host, with the run's folder and that host's own command line.
if (args.Length < 3)
{
    Console.Error.WriteLine("This is ParallelTestSdk's coordinator, which `dotnet test` starts by itself.");
    return 2;
}

var folder = new RunFolder(args[0]);
using var running = FileLock.TryTake(folder.Running);
var config = RunConfigFile.Read(folder.Config);
if (config.UsesTestingPlatform)
{
    return MtpProgram.Run(folder, config, args[1..]);
}

var command = new HostCommand(config, args[1], args[2], args[3..]);
var log = RunDiagnostics.Open(command.DiagnosticsPath);
using var platform = new VSTestPlatform(config, folder, command, log);
using var console = new StreamWriter(
    new FileStream(folder.Console, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete),
    TextFile.Utf8
)
{
    AutoFlush = true,
};
using var cancellation = new Cancellation(config, folder);
var consoleWatch = cancellation.When(platform.WaitForConsole);
var farewell = new CancelSummary();
Recording? recording = null;
try
{
    var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
    using var coordinator = new Coordinator(
        config,
        options,
        folder,
        platform,
        [
            .. RunReports.For(config, options, folder, platform.Setting, console.WriteLine, log, out recording),
            farewell.On,
        ]
    );
    coordinator.Run(cancellation.Token);
}
catch (Exception error)
{
    log.LogError(error, "the run failed");
    platform.On(RunFailed.By(error));
}

if (platform.ConsoleHasGone)
{
    TextFile.Write(
        folder.CancelSummary,
        farewell.Text
            + CancelledRunTrx.WriteTrx(config, recording, platform.Setting("RunConfiguration/ResultsDirectory"))
    );
    TextFile.Delete(folder.Config);
}

platform.Complete();

// A host that exits before it is told to is one that crashed, as vstest.console sees it.
consoleWatch.Join(TimeSpan.FromMinutes(10));
return 0;
