using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using ParallelTestSdk.Runner;

// The startup hook runs this in place of VSTest's host, with the run's folder and that host's own command line.
if (args.Length < 3)
{
    Console.Error.WriteLine("This is ParallelTestSdk's coordinator, which `dotnet test` starts by itself.");
    return 2;
}

var folder = new RunFolder(args[0]);
var config = RunConfig.Read(folder.Config);
var command = new HostCommand(config, args[1], args[2], args[3..]);
var log = Diagnostics.Open(command.DiagnosticsPath);
using var platform = new VSTestPlatform(config, folder, command, log);
using var console = new StreamWriter(new FileStream(folder.Console, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete), TextFile.Utf8) { AutoFlush = true };

var cancellation = new CancellationTokenSource();
void OnSignal(PosixSignalContext signal)
{
    signal.Cancel = true;
    cancellation.Cancel();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, OnSignal);
var consoleWatch = Threads.Start("vstest.console", () =>
{
    platform.WaitForConsole();
    cancellation.Cancel();
});
Threads.Start("front", () =>
{
    Console.OpenStandardInput().ReadByte();
    cancellation.Cancel();
});

try
{
    var options = RunOptions.Read(config, Environment.ProcessorCount);
    new Coordinator(config, options, folder, platform, [new ConsoleReport(console.WriteLine, options.WorkerOffset).On, log.Record]).Run(cancellation.Token);
}
catch (Exception error)
{
    log.LogError(error, "the run failed");
    platform.On(new RunFailed(error is UserErrorException bad ? $"error {bad.Coded}" : $"the run failed: {error}"));
}

platform.Complete();

// A host that exits before it is told to is one that crashed, as vstest.console sees it.
consoleWatch.Join(TimeSpan.FromMinutes(10));
return 0;
