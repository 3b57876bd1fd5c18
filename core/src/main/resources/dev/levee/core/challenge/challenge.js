// Solves Levee's proof of work, trades it for a pass, and reloads the page.
// Written in ES5 with its own SHA-256, for old browsers and for plain HTTP, which has no crypto.subtle.
(function () {
  'use strict';

  var PARTS = 16;
  var BASE_BITS = 12;
  var BATCH = 1000;
  var SLICE_MILLIS = 40;
  var SLOW_SLICES = 8;
  var MAX_TICKETS = 3;
  var MAX_RESENDS = 4;
  var MAX_RELOADS_A_MINUTE = 3;
  var NO_COOKIES = 'Your browser does not keep cookies for this site, so the check cannot be remembered. ' +
    (window.top === window ? 'Allow them, then try again.' : 'Allow them, or open this page in a tab of its own.');

  var box = document.getElementById('levee-challenge');
  var status = box.firstChild;
  var formFrom = box.getAttribute('data-form-from');
  var bar = document.createElement('progress');
  var button = document.createElement('button');

  // SHA-256 takes its constants from the square and cube roots of the first primes.
  var H = new Int32Array(8);
  var K = new Int32Array(64);
  for (var prime = 2, found = 0; found < 64; prime++) {
    var divisor = 2;
    while (prime % divisor) divisor++;
    if (divisor === prime) {
      if (found < 8) H[found] = Math.sqrt(prime) % 1 * 4294967296;
      K[found++] = Math.pow(prime, 1 / 3) % 1 * 4294967296;
    }
  }

  // The first 32 bits of the SHA-256 of the padded block in w[0] to w[15].
  function firstWord(w) {
    var a = H[0], b = H[1], c = H[2], d = H[3], e = H[4], f = H[5], g = H[6], h = H[7], i, x, y;
    for (i = 16; i < 64; i++) {
      x = w[i - 15];
      y = w[i - 2];
      w[i] = w[i - 16] + ((x >>> 7 | x << 25) ^ (x >>> 18 | x << 14) ^ x >>> 3) +
        w[i - 7] + ((y >>> 17 | y << 15) ^ (y >>> 19 | y << 13) ^ y >>> 10) | 0;
    }
    for (i = 0; i < 64; i++) {
      x = h + ((e >>> 6 | e << 26) ^ (e >>> 11 | e << 21) ^ (e >>> 25 | e << 7)) +
        (e & f ^ ~e & g) + K[i] + w[i] | 0;
      y = ((a >>> 2 | a << 30) ^ (a >>> 13 | a << 19) ^ (a >>> 22 | a << 10)) + (a & b ^ a & c ^ b & c) | 0;
      h = g; g = f; f = e; e = d + x | 0;
      d = c; c = b; b = a; a = x + y | 0;
    }
    return a + H[0] | 0;
  }

  // The first of a batch of numbers that solves the part in w[4], or -1.
  function search(w, from, shift) {
    for (var number = from; number < from + BATCH; number++) {
      w[5] = number;
      if (firstWord(w) >>> shift === 0) return number;
    }
    return -1;
  }

  // The same with the browser's own SHA-256, as a promise. Each call costs more than a compiled firstWord.
  function searchNatively(w, from, shift) {
    var message = new DataView(new ArrayBuffer(24));
    var digests = [];
    for (var i = 0; i < 5; i++) message.setInt32(4 * i, w[i]);
    for (var number = from; number < from + BATCH; number++) {
      message.setInt32(20, number);
      digests.push(crypto.subtle.digest('SHA-256', message));
    }
    return Promise.all(digests).then(function (all) {
      for (var i = 0; i < BATCH; i++) {
        if (new DataView(all[i]).getUint32(0) >>> shift === 0) return from + i;
      }
      return -1;
    });
  }

  // Works in slices so that the page stays alive. Unlike a timer, a message is not slowed in a background tab.
  function solve(ticket, done) {
    var fields = ticket.split('.');
    var shift = 32 - BASE_BITS - Number(fields[1]);
    var w = new Int32Array(64);
    for (var i = 0; i < 16; i++) w[i >> 2] |= fields[4].charCodeAt(i) << 24 - 8 * (i & 3);
    w[6] = 1 << 31;
    w[15] = 24 * 8;
    var proof = [];
    var next = 0;
    var slowSlices = 0;
    var channel = new MessageChannel();

    function take(number) {
      next = number < 0 ? next + BATCH : 0;
      if (number >= 0) w[4] = proof.push(number);
    }

    function goOn() {
      bar.value = proof.length;
      if (proof.length < PARTS) channel.port2.postMessage(0);
      else done(proof.join('.'));
    }

    channel.port1.onmessage = function () {
      // Hardened browsers switch their compiler off, which makes firstWord a hundred times slower.
      if (slowSlices >= SLOW_SLICES && window.crypto && crypto.subtle) {
        return searchNatively(w, next, shift).then(take).then(goOn);
      }
      var end = Date.now() + SLICE_MILLIS;
      var batches = 0;
      do {
        take(search(w, next, shift));
        batches++;
      } while (proof.length < PARTS && Date.now() < end);
      slowSlices = batches <= 2 ? slowSlices + 1 : 0;
      goOn();
    };
    goOn();
  }

  // Repeats a call that got no answer of this route: a pod may be restarting, or of an older release.
  function call(method, body, done, resends) {
    var request = new XMLHttpRequest();
    request.open(method, location.protocol + '//' + location.host + '/.levee/pass');
    request.timeout = 15000;
    request.onloadend = function () {
      var answer = null;
      try { answer = JSON.parse(request.responseText); } catch (notJson) { /* Handled as no answer. */ }
      if (answer && typeof answer.pass === 'boolean') done(answer);
      else if (resends < MAX_RESENDS) setTimeout(function () { call(method, body, done, resends + 1); }, 300 * resends);
      else stop('The site did not take the result of the check. Please try again in a minute.', 'Try again', start);
    };
    if (body) request.setRequestHeader('Content-Type', 'application/x-www-form-urlencoded');
    request.send(body);
  }

  function attempt(ticket, tickets) {
    function retry(answer) {
      if (answer.ticket && tickets < MAX_TICKETS) attempt(answer.ticket, tickets + 1);
      else stop('The check did not succeed. That can happen when your network address keeps changing.', 'Try again', start);
    }
    solve(ticket, function (proof) {
      var body = 'ticket=' + ticket + '&proof=' + proof + (location.protocol === 'https:' ? '&https=1' : '');
      call('POST', body, function (answer) {
        if (!answer.pass) return retry(answer);
        // Reload only when the cookie is known to come back, or this page would be shown for ever.
        call('GET', null, function (held) {
          if (held.pass) proceed();
          else if (held.cookie) retry(held);
          else stop(NO_COOKIES, 'Try again', start);
        }, 0);
      }, 0);
    });
  }

  function proceed() {
    if (formFrom && formFrom !== 'same-origin' && formFrom !== location.origin) {
      stop('The check is done. Go back and send the form again.', 'Go back', function () { history.back(); });
    } else if (reloadsTooOften()) {
      stop('The check is done, but the site keeps asking for it.', formFrom ? 'Send the form' : 'Continue', reload);
    } else if (formFrom) {
      stop('The check is done. Sending your form. If your browser asks whether to resend it, agree.');
      reload();
    } else {
      status.textContent = 'The check is done. Loading your page.';
      reload();
    }
  }

  // No button is offered while a form is on its way, as a click would send it twice.
  function reload() {
    button.style.display = 'none';
    location.reload();
  }

  function reloadsTooOften() {
    try {
      var recent = JSON.parse(sessionStorage.getItem('levee_reloads') || '[]').filter(function (time) {
        return Date.now() - time < 60000;
      });
      sessionStorage.setItem('levee_reloads', JSON.stringify(recent.concat(Date.now())));
      return recent.length >= MAX_RELOADS_A_MINUTE;
    } catch (noStorage) {
      return !window.performance || !performance.navigation || performance.navigation.type === 1;
    }
  }

  function stop(text, label, action) {
    status.textContent = text;
    bar.style.display = 'none';
    if (label) {
      button.textContent = label;
      button.onclick = action;
      button.style.display = '';
    }
  }

  // Asks first, since another tab may have earned a pass already.
  function start() {
    button.style.display = 'none';
    if (!navigator.cookieEnabled) return stop(NO_COOKIES, 'Try again', start);
    status.textContent = 'Checking your browser.';
    bar.value = 0;
    bar.style.display = '';
    call('GET', null, function (held) {
      if (held.pass) proceed();
      else attempt(box.getAttribute('data-ticket'), 1);
    }, 0);
  }

  bar.max = PARTS;
  bar.setAttribute('aria-label', 'Progress of the check');
  button.type = 'button';
  box.appendChild(bar);
  box.appendChild(button);
  start();
})();
