using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Files;

/// <summary>Folders under the temp folder that only their user can enter.</summary>
internal static class PrivateFolder
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    public static string Create(string name)
    {
        var path = Path.Combine(Path.GetTempPath(), name);
        if (OperatingSystem.IsWindows())
        {
            return Directory.CreateDirectory(path).FullName;
        }

        return Directory.CreateDirectory(path, OwnerOnly).FullName;
    }

    public static void Remove(string path)
    {
        try
        {
            Directory.Delete(path, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that is left in the temp folder is no reason to fail a run.
            DiagnosticLog.Swallowed(error);
        }
    }
}
