namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a partition holds, as far as moving it needs to know.</summary>
    internal interface IContents
    {
        /// <summary>The least size of a partition that holds it, from this size on.</summary>
        int LeastSize(int atLeast);

        /// <summary>Throws if damage keeps some of it from being copied.</summary>
        void RequireReadable();

        /// <summary>Formats a region that has been cleared, and copies all of it there.</summary>
        void CopyTo(FlashPartition target);
    }
}
