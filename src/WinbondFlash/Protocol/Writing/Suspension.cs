namespace Iot.Device.WinbondFlash
{
    /// <summary>Resumes a suspended program or erase.</summary>
    internal static class Suspension
    {
        private const int MostTries = 3;

        /// <summary>
        /// Resumes, and returns whether BUSY rose. Winbond's own models drop a resume after some instructions, and the
        /// die then looks as if it had finished, so it is sent until SUS falls.
        /// </summary>
        public static bool Resume(Die die)
        {
            Link link = die.Link;
            for (int tries = 1; tries <= MostTries; tries++)
            {
                link.Send(Opcode.Resume);

                // BUSY takes up to 200 ns to rise again.
                link.Clock.Sleep(1);
                if ((link.Read(Opcode.ReadStatus1) & Bits.BUSY) != 0)
                {
                    return true;
                }

                // Not every chip shows every suspend in SUS, so a second resume is sent in any case.
                if (tries > 1 && !(die.Part.Has(Traits.SuspendBit) && die.Status.ReadMayBeSuspended()))
                {
                    return false;
                }
            }

            link.RequirePresent();
            throw link.Fault(new FlashException("The chip does not resume its suspended operation. Cycle its power."));
        }
    }
}
