using System.Globalization;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host;

/// <summary>Makes VSTest's own host the run's one worker, where the task's <c>SingleHostSetup</c> has found that more would not pay.</summary>
internal static class SingleHostWorker
{
    /// <summary>Held until the process ends.</summary>
    private static FileStream? slot;

    /// <returns>False if the run is not of that kind, or other projects hold every number: the coordinator can wait for one.</returns>
    public static bool TryStart(string runFolder)
    {
        var path = Path.Combine(runFolder, "direct");
        if (!File.Exists(path))
        {
            return false;
        }

        using var reader = new BinaryReader(File.OpenRead(path));
        var (prefix, offset, workers) = (reader.ReadString(), reader.ReadInt32(), reader.ReadInt32());
        var worker = 0;
        while (slot is null && ++worker <= workers)
        {
            slot = TryTake(prefix + Text(worker + offset));
        }

        if (slot is null)
        {
            return false;
        }

        Environment.SetEnvironmentVariable("TEST_ENV_NUMBER", Text(worker + offset));
        Environment.SetEnvironmentVariable("PARALLEL_TEST_GROUPS", Text(worker));
        Environment.SetEnvironmentVariable("PARALLEL_TEST_ATTEMPT", "1");
        Environment.SetEnvironmentVariable("PARALLEL_TEST_RUN_ID", reader.ReadString());
        Environment.SetEnvironmentVariable("PARALLEL_TEST_SHARED", reader.ReadString());
        Environment.SetEnvironmentVariable(PrivateVariables.Journal, Path.Combine(runFolder, "journal-0"));
        Environment.SetEnvironmentVariable("DOTNET_STARTUP_HOOKS", null);
        File.AppendAllText(Path.Combine(runFolder, "console"), reader.ReadString());
        return true;
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static FileStream? TryTake(string path)
    {
        try
        {
            return new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
