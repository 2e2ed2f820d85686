using System.CommandLine;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Tool.Exec;

namespace ParallelTestSdk.Tool.Watch;

/// <summary><c>parallel-tests watch</c>.</summary>
internal sealed class WatchCommand
{
    private readonly Option<string> filter = new("--filter")
    {
        Description = "Runs only the tests that match, as for `dotnet test`.",
        HelpName = "expression",
    };

    private readonly Option<bool> keepsBuilds = new(BuildKeeper.Option) { Hidden = true };

    public static Command Create() => new WatchCommand().Build();

    private static int Watch(WatchRequest request, TextWriter output)
    {
        using var signals = new SignalCancellation(exitOnSecondSignal: true);
        using var inbox = new Inbox();
        using var onSignal = signals.Token.Register(inbox.Quit);

        // The terminal has been closed, and the teardowns must still run.
        using var onHangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            inbox.Quit();
        });
        Keyboard.Listen(inbox);

        var folder = Directory.CreateTempSubdirectory("pts-watch-").FullName;
        try
        {
            var console = new WatchConsole(output);
            using var setUps = new SetUps(folder, console, signals.Token);
            bool passed;
            using (var loop = new WatchLoop(request, folder, setUps, inbox, console))
            {
                passed = loop.Run();
            }

            return setUps.TearDown() && passed ? ExitCodes.Passed : ExitCodes.Failed;
        }
        finally
        {
            PrivateFolder.Remove(folder);
        }
    }

    private Command Build()
    {
        var command = new Command(
            "watch",
            "Builds on each save, and runs the tests that it can affect. Keeps the set-ups between runs. "
                + "Exits with the last verdict."
        ).WithExamples("watch", "watch --project Shop.Tests --filter Category!=Slow -p:ParallelWorkers=4");
        new ProjectOptions().AddTo(command);
        command.Add(filter);
        command.Add(keepsBuilds);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult command) =>
        command.GetValue(keepsBuilds)
            ? BuildKeeper.Serve()
            : Watch(WatchRequest.Of(command), command.InvocationConfiguration.Output);
}
