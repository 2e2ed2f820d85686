using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>
/// Finds the wall time of a whole <c>dotnet test</c>. Each project leaves a note in the session's folder when its tests
/// end, and reads them all when the command ends. Like the profile, this only tunes later runs, and fails silently.
/// </summary>
internal static class SessionTimes
{
    private const string NotePrefix = "wall-";

    /// <summary>Projects ran side by side if their times add up to this many times the wall time.</summary>
    private const double MinOverlap = 1.2;

    /// <param name="from">When the project's tests were started, after its build, on the journals' clock.</param>
    /// <param name="measured">Null if the run was not measured.</param>
    public static void Leave(RunConfig config, double from, double to, Profile? measured, bool passed)
    {
        var workers = measured is { InOwnHost: true } ? 0 : measured?.Workers ?? 1;
        var tests = measured?.Classes.Values.Sum(time => time.Tests) ?? 0;
        var classSeconds = measured?.Classes.Values.Sum(time => time.Seconds) ?? 0;
        var text = string.Create(
            CultureInfo.InvariantCulture,
            $"{from} {to} {workers} {tests} {classSeconds} {passed && measured is not { Crashed: true }}"
        );
        Guard(() => TextFile.Write(NotePath(config), text));
    }

    /// <summary>Adds the command's wall time to the profile of one of its projects.</summary>
    public static void Record(RunConfig config) =>
        Guard(() =>
        {
            if (config.RequestKey.Length > 0 && File.Exists(NotePath(config)) && File.Exists(config.ProfilePath))
            {
                TimingHistory.Record(config, Read(config));
            }
        });

    private static WallTime Read(RunConfig config)
    {
        var own = Note.Read(NotePath(config));
        var notes = Directory.GetFiles(config.SessionFolder, $"{NotePrefix}*.txt").Select(Note.Read).ToList();
        var seconds = SecondsWithTests(notes);
        var isValid = own.Tests > 0 && notes.TrueForAll(note => note.Passed);
        return new WallTime(config.RequestKey, own.Workers, isValid ? seconds : null)
        {
            Tests = notes.Sum(note => note.Tests),
            ClassSeconds = own.ClassSeconds,
            HadNeighbours = notes.Sum(note => note.To - note.From) > MinOverlap * seconds,
        };
    }

    /// <summary>The time in which any project's tests ran. The gaps are builds, which differ from run to run.</summary>
    private static double SecondsWithTests(List<Note> notes)
    {
        double seconds = 0;
        var countedUntil = double.MinValue;
        foreach (var note in notes.OrderBy(note => note.From))
        {
            seconds += Math.Max(0, note.To - Math.Max(note.From, countedUntil));
            countedUntil = Math.Max(countedUntil, note.To);
        }

        return seconds;
    }

    private static string NotePath(RunConfig config) =>
        Path.Combine(config.SessionFolder, $"{NotePrefix}{Profile.Digest(config.ProfilePath)}.txt");

    private static void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or UserErrorException or FormatException)
        {
            DiagnosticLog.Swallowed(error);
        }
    }

    private sealed record Note(double From, double To, int Workers, int Tests, double ClassSeconds, bool Passed)
    {
        public static Note Read(string path)
        {
            static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

            if (
                File.ReadAllText(path).Split(' ') is not [var from, var to, var workers, var tests, var sum, var passed]
            )
            {
                throw new FormatException($"{path} is damaged.");
            }

            return new(
                Number(from),
                Number(to),
                (int)Number(workers),
                (int)Number(tests),
                Number(sum),
                bool.Parse(passed)
            );
        }
    }
}
