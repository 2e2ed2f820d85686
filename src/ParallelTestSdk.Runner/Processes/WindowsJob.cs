using System.Diagnostics;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Runner;

/// <summary>On Windows, a job object that ends our children and theirs when this process ends, however it does.</summary>
internal static class WindowsJob
{
    private const int ExtendedLimitInformation = 9;
    private const int LimitFlagsOffset = 16;
    private const int KillOnJobClose = 0x2000;

    private static readonly nint Job = OperatingSystem.IsWindows() ? Create() : 0;

    public static void Add(Process process)
    {
        if (Job != 0)
        {
            _ = AssignProcessToJobObject(Job, process.Handle);
        }
    }

    private static nint Create()
    {
        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION, with only its LimitFlags set.
        var limits = new byte[Environment.Is64BitProcess ? 144 : 112];
        BitConverter.TryWriteBytes(limits.AsSpan(LimitFlagsOffset), KillOnJobClose);
        var job = CreateJobObjectW(0, 0);
        return job != 0 && SetInformationJobObject(job, ExtendedLimitInformation, limits, limits.Length) ? job : 0;
    }

    [DllImport("kernel32")]
    private static extern nint CreateJobObjectW(nint attributes, nint name);

    [DllImport("kernel32")]
    private static extern bool SetInformationJobObject(nint job, int informationClass, byte[] information, int length);

    [DllImport("kernel32")]
    private static extern bool AssignProcessToJobObject(nint job, nint process);
}
