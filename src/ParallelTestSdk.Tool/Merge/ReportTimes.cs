using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>
/// Adds up the times in TRX and JUnit files by class, for a first runtime log. Such files lack the time of fixtures.
/// </summary>
/// <param name="assembly">Overrides what the files say, or stands in where they say nothing.</param>
internal sealed class ReportTimes(string? assembly)
{
    private readonly Dictionary<TestKey, double> secondsByTest = [];

    public IEnumerable<(string Assembly, string Class, double Seconds)> Classes =>
        from test in secondsByTest
        group test.Value by (test.Key.Assembly, test.Key.Class) into times
        select (times.Key.Assembly, times.Key.Class, Math.Min(Duration.MaxSeconds, times.Sum()));

    /// <returns>False for XML of another kind.</returns>
    public bool AddFile(string path)
    {
        if (ReportRows.Read(path) is not { } rows)
        {
            return false;
        }

        // Rows of one name add up within a run. Of the same test in several runs or frameworks, the longest counts.
        var tests = rows.Where(row => row.Class.Length > 0).GroupBy(row => (row.Run, Test: KeyOf(row, path)));
        foreach (var rowsOfTest in tests)
        {
            var test = rowsOfTest.Key.Test;
            var seconds = rowsOfTest.Sum(row => row.Seconds);
            secondsByTest[test] = Math.Max(secondsByTest.GetValueOrDefault(test), seconds);
        }

        return true;
    }

    /// <returns>Whether the folder holds a TRX or JUnit file. It may hold other XML too, such as coverage.</returns>
    public bool AddFolder(string folder)
    {
        var files = Directory
            .EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            .Where(path => Path.GetExtension(path).ToUpperInvariant() is ".TRX" or ".XML")
            .Order(StringComparer.Ordinal);
        var foundAny = false;
        foreach (var file in files)
        {
            foundAny |= AddFile(file);
        }

        return foundAny;
    }

    /// <summary>Drops NUnit's fixture arguments, and the assembly that old MSTest puts after a comma.</summary>
    private static string ClassName(string name) =>
        TypeNames.WithoutGenerics(TestNames.BeforeArguments(name)).Split(',')[0];

    private static string AssemblyName(string file, string reportPath)
    {
        var isAssembly =
            file.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
            || file.EndsWith(".exe", StringComparison.OrdinalIgnoreCase);
        if (!isAssembly)
        {
            throw WrongUse.BadFile(
                $"{reportPath} does not say which assembly '{Words.Safe(file)}' is. Name it with --assembly."
            );
        }

        // The report may be from another system, with the other slash.
        var nameStart = file.LastIndexOfAny(['/', '\\']) + 1;
        return file[nameStart..^".dll".Length];
    }

    private TestKey KeyOf(ReportRow row, string reportPath) =>
        new(assembly ?? AssemblyName(row.AssemblyFile, reportPath), ClassName(row.Class), row.Class + row.Test);

    private sealed record TestKey(string Assembly, string Class, string Test);
}
