namespace ParallelTestSdk.Tasks;

/// <summary>One project's run as <c>dotnet test</c>'s process follows it: prints its lines and records its runtimes.</summary>
internal sealed class MtpRun
{
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly Action finishPrinting;

    public MtpRun(RunConfig config, RunOptions options, RunFolder folder, bool live)
    {
        (this.config, this.options, Folder) = (config, options, folder);
        var lines = new ConsoleTail(folder.Console, Console.Out);
        finishPrinting = lines.Dispose;
        if (live)
        {
            lines.Follow();
        }
    }

    public RunFolder Folder { get; }

    public void Close(bool cancelled)
    {
        finishPrinting();
        try
        {
            if (File.Exists(Folder.Measured))
            {
                History.Record(config, Profile.Read(Folder.Measured));
            }
            else if (File.Exists(Folder.Journal(0)) && !cancelled)
            {
                History.Record(config, MeasureDirect());
            }
            else if (!File.Exists(Folder.Attached) && !cancelled)
            {
                SayIdle();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            Say($"warning: the runtimes were not written to {config.RuntimeLogPath}: {error.Message}");
        }
    }

    private static void Say(string line) => Console.WriteLine(Words.Prefix + Words.Safe(line, 2000));

    /// <summary>Other exit codes than those of passed, failed and no tests may mean that the application never got as far as its hooks.</summary>
    private void SayIdle()
    {
        var why = $"{config.AssemblyName} has a Main of its own that does not call builder.AddSelfRegisteredExtensions(args), or turns GenerateSelfRegisteredExtensions off";
        if (Environment.ExitCode is not (0 or 2 or 8))
        {
            return;
        }

        if (options.NeverPlainly is { } option)
        {
            Say($"error {UserErrorException.NotPlainly(option, why).Coded}");
            Environment.ExitCode = 1;
        }
        else
        {
            Say($"ran plainly: {why}");
        }
    }

    /// <summary>Does the coordinator's measuring for a run that stayed in the application's own process.</summary>
    private Profile MeasureDirect()
    {
        var (request, facts) = (MtpRequest.Read(Folder.Request), SuiteFacts.Read(config.TargetPath));
        var settings = request.ReadSettings();
        var threads = XunitThreads.Read(config.TargetPath, facts, path => request.Setting(settings, path));
        var measurements = new Measurements(facts, threads, request.IsFiltered(settings), Profile.Read(config.ProfilePath));
        var journal = new JournalReader(Folder.Journal(0), MtpNames.InJournal(TestNames.Identify)).Read();
        foreach (var span in journal.Tests.Where(span => span.End is not null))
        {
            measurements.On(new TestFinished(new(span.Test, span.Outcome, span.End!.Value - span.Start), 1));
        }

        var lost = journal.Running.Select(span => span.Test.FullName).ToList();
        measurements.On(new BatchFinished(new(0, 1, [], 0), new(null, journal), Complete: journal.Closed is not null));
        if (journal.Closed is null)
        {
            var when = lost.Count > 0 ? $" while {Words.Some(lost)} ran" : journal.Tests.Count > 0 ? $" after {journal.Tests[^1].Test.FullName} had started" : "";
            Say($"the test host died{when}. The next run survives that, and runs the rest in a new host");
            Environment.ExitCode = Environment.ExitCode == 0 ? 1 : Environment.ExitCode;
        }
        else if (Environment.ExitCode is not (0 or 2) || lost.Count > 0)
        {
            // A time-out or a limit on failures may have ended it early, and then the classes that it missed are not gone.
            measurements.On(new RunStopped("the run ended early"));
        }

        return measurements.Result(request.Filter, Environment.ProcessorCount);
    }
}
