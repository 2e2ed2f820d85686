using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Core.Mtp;

/// <summary>The files that a run's folder holds under Microsoft.Testing.Platform (MTP). The hook and the bridge know them by name.</summary>
internal static class MtpFiles
{
    extension(RunFolder folder)
    {
        /// <summary>Its name on the test application's command line is what leads the hook to the folder.</summary>
        public string ResponseFile => Path.Combine(folder.Root, "ParallelTestSdk.rsp");

        /// <summary>The application has loaded the bridge, and holds a shared lock on this while it runs.</summary>
        public string Attached => Path.Combine(folder.Root, "attached");

        /// <summary>If present, the error to give in place of a plain run, with <c>{0}</c> for the reason.</summary>
        public string Refusal => Path.Combine(folder.Root, "refusal");

        /// <summary>The <see cref="MtpRequest"/>.</summary>
        public string Request => Path.Combine(folder.Root, "request");
    }
}
