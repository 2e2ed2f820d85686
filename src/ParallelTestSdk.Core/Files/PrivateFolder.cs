namespace ParallelTestSdk.Core.Files;

/// <summary>Folders under the temp folder that only their user can enter.</summary>
internal static class PrivateFolder
{
    public static string Create(string name)
    {
        var path = Path.Combine(Path.GetTempPath(), name);
        return (
            OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(path)
                : Directory.CreateDirectory(
                    path,
                    UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                )
        ).FullName;
    }

    public static void Remove(string path)
    {
        try
        {
            Directory.Delete(path, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is in the temp folder, and no reason to fail a run.
        }
    }
}
