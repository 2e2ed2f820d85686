using Microsoft.Extensions.Logging;
using ParallelTestSdk.Runner;

if (args is [RunFolder.DetachOption, .. var detached])
{
    return Detaching.Launch(detached);
}

// The startup hook runs this in place of VSTest's host, with the run's folder and that host's own command line.
if (args.Length < 3)
{
    Console.Error.WriteLine("This is ParallelTestSdk's coordinator, which `dotnet test` starts by itself.");
    return 2;
}

var folder = new RunFolder(args[0]);
using var running = FileLock.TryTake(folder.Running);
var config = RunConfig.Read(folder.Config);
if (config["TestPlatform"].Length > 0)
{
    return MtpProgram.Run(folder, config, args[1..]);
}

var command = new HostCommand(config, args[1], args[2], args[3..]);
var log = Diagnostics.Open(command.DiagnosticsPath);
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
var farewell = new Farewell();
Recording? recording = null;
try
{
    var options = RunOptions.Read(config, Environment.ProcessorCount);
    using var coordinator = new Coordinator(
        config,
        options,
        folder,
        platform,
        [
            .. Reporters.For(config, options, folder, platform.Setting, console.WriteLine, log, out recording),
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
        folder.Farewell,
        farewell.Text + LostLoggers.WriteTrx(config, recording, platform.Setting("RunConfiguration/ResultsDirectory"))
    );
    TextFile.Delete(folder.Config);
}

platform.Complete();

// A host that exits before it is told to is one that crashed, as vstest.console sees it.
consoleWatch.Join(TimeSpan.FromMinutes(10));
return 0;
