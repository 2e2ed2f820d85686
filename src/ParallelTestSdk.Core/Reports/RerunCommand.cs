using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>The command that runs a run's failures again. A test's name gets into it only if no shell would act on any of it.</summary>
/// <param name="folder">Where the command will be typed.</param>
internal sealed class RerunCommand(RunIdentity run, string folder, bool namesFramework, bool isWindows)
{
    private const int MostCharacters = 1000;

    public string For(IEnumerable<TestEntry> failed)
    {
        List<string> words = ["dotnet", "test"];
        if (run.Project.Length > 0)
        {
            var path =
                folder.Length > 0
                && Path.GetRelativePath(folder, run.Project) is var near
                && near.Length <= run.Project.Length
                    ? near
                    : run.Project;
            words.AddRange(run.Platform == RunIdentity.VSTest ? [] : ["--project"]);
            words.Add(Quote(path[0] is '-' or '@' ? Path.Combine(".", path) : path));
        }

        words.AddRange(run.Configuration is "" or "Debug" ? [] : ["-c", Quote(run.Configuration)]);
        words.AddRange(namesFramework ? ["-f", Quote(run.Framework)] : []);
        // Under MTP, NUnit cannot join a list of ids with a share. It alone has names for ids.
        words.Add(
            (
                run.Platform == RunIdentity.VSTest || failed.All(test => test.Key == test.Name)
                    ? Filter(failed)
                    : Ids(failed)
            )
                is { Length: <= MostCharacters } selection
                ? selection
                : "-p:ParallelLastFailed=Only"
        );
        return Words.Safe(string.Join(' ', words), int.MaxValue);
    }

    private static string? Filter(IEnumerable<TestEntry> failed)
    {
        var terms = failed.Select(Term).Distinct().Order(StringComparer.Ordinal).ToList();
        return terms.Contains(null) ? null : $"--filter \"{string.Join('|', terms)}\"";
    }

    /// <summary>NUnit alone keys a test by its full name, which holds a row's arguments and may lack its method.</summary>
    private static string? Term(TestEntry test) =>
        !ShellWord.IsPlain(test.Method, "_.+") ? null
        : test.Key != test.Name || test.Name == test.Method ? $"FullyQualifiedName={test.Method}"
        : test.Name.StartsWith(test.Method, StringComparison.Ordinal) ? $"FullyQualifiedName~{test.Method}"
        : null;

    private static string? Ids(IEnumerable<TestEntry> failed)
    {
        var ids = failed.Select(test => test.Key).Distinct().Order(StringComparer.Ordinal).ToList();
        return ids.TrueForAll(id => ShellWord.IsPlain(id, "_.+-") && id[0] != '-')
            ? $"--filter-uid {string.Join(' ', ids)}"
            : null;
    }

    private string Quote(string text) => ShellWord.Quote(text, isWindows);
}
