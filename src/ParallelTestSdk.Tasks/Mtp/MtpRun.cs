using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>One project's run as <c>dotnet test</c>'s process follows it: prints its lines and records its runtimes.</summary>
internal sealed class MtpRun
{
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly GrowingFile lines;
    private volatile bool closed;

    /// <param name="live">Print lines as they come, and not all at the end.</param>
    public MtpRun(RunConfig config, RunOptions options, RunFolder folder, bool live)
    {
        (this.config, this.options, this.folder, lines) = (config, options, folder, new(folder.Console));
        new Thread(() =>
        {
            for (; live && !closed; Thread.Sleep(100))
            {
                Print();
            }
        })
        {
            IsBackground = true,
            Name = "ParallelTestSdk lines",
        }.Start();
    }

    /// <returns>Whether the application was still running.</returns>
    public bool Cancel()
    {
        if (!IsHeld(folder.Attached))
        {
            return false;
        }

        File.WriteAllBytes(folder.Cancel, []);
        return true;
    }

    public void Close(bool cancelled)
    {
        if (IsHeld(folder.Running))
        {
            // The application writes its reports after the coordinator's teardowns.
            Await(() => !IsHeld(folder.Running), 30 + (2 * options.Isolation.HookTimeout));
            Await(() => !IsHeld(folder.Attached), 30);
        }

        closed = true;
        Print();
        try
        {
            if (File.Exists(folder.Measured))
            {
                TimingHistory.Record(config, Profile.Read(folder.Measured));
            }
            else if (File.Exists(folder.Journal(0)) && !cancelled)
            {
                TimingHistory.Record(config, MeasureDirect());
            }
            else if (!File.Exists(folder.Attached) && !cancelled)
            {
                SayIdle();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            Say(
                Words.Warning(
                    WarningCode.TimesNotWritten,
                    $"the runtimes were not written to {config.RuntimeLogPath}: {error.Message}"
                )
            );
        }
    }

    private static void Say(string line) => Console.WriteLine(Words.Prefix + Words.Safe(line, 2000));

    /// <summary>Taking a lock would remove its file, and the bridge's must stay to show that it was there.</summary>
    private static bool IsHeld(string path)
    {
        try
        {
            File.Open(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose();
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return File.Exists(path);
        }
    }

    private static void Await(Func<bool> condition, double seconds)
    {
        for (var end = Environment.TickCount64 + (seconds * 1000); !condition() && Environment.TickCount64 < end; )
        {
            Thread.Sleep(10);
        }
    }

    private void Print()
    {
        lock (folder)
        {
            try
            {
                Console.Write(lines.ReadNew());
            }
            catch (IOException)
            {
                // The run's folder has been removed.
            }
        }
    }

    /// <summary>Other exit codes than those of passed, failed and no tests may mean that the application never got as far as its hooks.</summary>
    private void SayIdle()
    {
        var why =
            $"{config.AssemblyName} has a Main of its own that does not call builder.AddSelfRegisteredExtensions(args), or turns GenerateSelfRegisteredExtensions off";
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
        var (request, facts) = (MtpRequest.Read(folder.Request), SuiteFacts.Read(config.TargetPath));
        var settings = request.ReadSettings(Environment.GetEnvironmentVariable);
        var threads = XunitThreads.Read(config.TargetPath, facts, path => request.Setting(settings, path));
        var measurements = new Measurements(
            facts,
            threads,
            request.IsFiltered(settings),
            Profile.Read(config.ProfilePath)
        );
        var journal = new JournalReader(folder.Journal(0), MtpNames.InJournal(TestNames.Identify)).Read();
        foreach (var span in journal.Tests.Where(span => span.End is not null))
        {
            measurements.On(new TestFinished(new(span.Test, span.Outcome, span.End!.Value - span.Start), 1));
        }

        var lost = journal.Running.Select(span => span.Test.FullName).ToList();
        measurements.On(new BatchFinished(new(0, 1, [], 0), new(null, journal), Complete: journal.Closed is not null));
        if (journal.Closed is null)
        {
            var when =
                lost.Count > 0 ? $" while {Words.Some(lost)} ran"
                : journal.Tests.Count > 0 ? $" after {journal.Tests[^1].Test.FullName} had started"
                : "";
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
